#!/usr/bin/env bash
# Builds the committed tree as users would, and runs Bennu and the demo from outside the checkout.
#
#   tools/check_package.sh FOLDER_WITH_101955.obs_AND_101955.radar.txt [WORK_FOLDER]
#
# Routes: sdist -> wheel -> auditwheel, and a git URL. Needs x86-64 Linux and qemu-user. Only the
# declared dependencies are installed, into WORK_FOLDER/venv, which a later run can reuse.
set -euo pipefail
checkout=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
objects=$(realpath "${1:?give the folder that holds the observations of Bennu}")
work=$(realpath "${2:-$(mktemp -d)}")
mkdir -p "$work" && cd "$work"
unset PYTHONPATH
export YARKOCPP_OFFLINE=1 YARKOCPP_CACHE="$work/cache"

# Arguments, if any, are a program to run Python under.
check_results() {
  "$@" venv/bin/python -m yarkocpp demo
  "$@" venv/bin/python -m yarkocpp detect "$objects"/101955.{obs,radar.txt} \
    --diameter 488,19 --period 4.29 --taxonomy B --html bennu.html --json >bennu.json
  venv/bin/python -c 'import json; r = json.load(open("bennu.json"))
print("Bennu:", r["verdict"], r["a2"], "+-", r["a2_sigma"])
assert r["verdict"] == "accepted" and abs(r["a2"] + 4.5256e-14) < 0.0237e-14'
}

# Every committed file of the package must be there: py.typed, _core.pyi, templates and data.
install_and_check() {
  venv/bin/python -m pip uninstall --quiet --yes yarkocpp
  venv/bin/python -m pip install --quiet "$1"
  git -C source/python ls-files | (cd venv/lib/python3*/site-packages && xargs ls >/dev/null)
  venv/bin/yarkocpp --version
  check_results
}

python3 -m venv venv && python3 -m venv tools
tools/bin/python -m pip install --quiet auditwheel build patchelf
rm -rf source dist wheelhouse
git clone --quiet "$checkout" source

echo "== A wheel from the sdist"
tools/bin/python -m build --outdir dist source >build.log || { tail -n 40 build.log; exit 1; }
PATH="$work/tools/bin:$PATH" auditwheel repair --wheel-dir wheelhouse dist/*.whl
install_and_check wheelhouse/*.whl

# NumPy's wheels need SSE4.2, so this is the oldest processor that can be tried from Python.
echo "== The same wheel on a processor without AVX"
check_results env -u OPENBLAS_CORETYPE qemu-x86_64 -cpu Nehalem

echo "== From a git URL"
install_and_check "git+file://$work/source"
echo "The package passed; see $work"
