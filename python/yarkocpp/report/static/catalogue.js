// The catalogue's table. Only one page of rows is ever in the document, and a column is decoded
// only as far as it is needed, so 400,000 objects cost little more than a few. The view is kept in
// the address, to survive a reload or the back button.
"use strict";

(() => {
  const PAGE_ROWS = 25;
  const MISSING = "–";
  const { columns, count, blockRows, verdicts, confidences, disagreements } = CATALOGUE;
  const headings = [...document.querySelectorAll("th[data-key]")];
  const [search, verdict, confidence, body, shown, previous, next] =
    ["search", "verdict", "confidence", "rows", "shown", "previous", "next"].map((id) => document.getElementById(id));
  const hasOpinions = headings.some((heading) => heading.dataset.key === "confidence");
  const [orders, decoded] = [new Map(), new Map()];
  let searchable;

  const address = new URLSearchParams(location.search);
  const asked = headings.some((heading) => heading.dataset.key === address.get("sort"));
  const view = {
    sort: asked ? address.get("sort") : "snr",
    descending: !asked || address.get("order") === "descending",
    page: Math.max(parseInt(address.get("page"), 10) - 1 || 0, 0),
  };
  search.value = address.get("q") ?? "";
  for (const menu of hasOpinions ? [verdict, confidence] : [verdict]) {
    menu.value = address.get(menu.id) ?? "";
    menu.selectedIndex = Math.max(menu.selectedIndex, 0);
  }

  // "2009bd", "2009 BD" and "(433)" all find their object.
  function simplified(text) {
    return text.toLowerCase().replace(/[\s()_]/g, "");
  }

  // A number, or null for a blank cell; names and stems are text.
  function cell(key, row) {
    const text = columns[key][Math.floor(row / blockRows)].split(",")[row % blockRows];
    if (!text) return null;
    return key === "name" ? unescaped(text) : key === "stem" ? text : Number(text);
  }

  function unescaped(name) {
    return name.includes("%") ? decodeURIComponent(name) : name;
  }

  // A whole column, with NaN for a blank cell.
  function numbers(key) {
    if (!decoded.has(key)) {
      const values = new Float64Array(count).fill(NaN);
      (columns[key] ?? []).forEach((block, index) => {
        block.split(",").forEach((text, place) => {
          if (text) values[index * blockRows + place] = Number(text);
        });
      });
      decoded.set(key, values);
    }
    return decoded.get(key);
  }

  // Row numbers in the order of the view. Missing values come last in both directions.
  function sortedRows() {
    const key = `${view.sort} ${view.descending}`;
    if (!orders.has(key)) {
      const values = view.sort === "name" ? new Float64Array(count).map((_, row) => row) : numbers(view.sort);
      const sign = view.descending ? -1 : 1;
      const [known, missing] = [[], []];
      values.forEach((value, row) => (Number.isNaN(value) ? missing : known).push(row));
      known.sort((a, b) => sign * (values[a] - values[b]));
      orders.set(key, known.concat(missing));
    }
    return orders.get(key);
  }

  function having(rows, key, place) {
    const values = numbers(key);
    return rows.filter((row) => values[row] === place);
  }

  // The menu offers each confidence, each kind of disagreement, and all those kinds together.
  function withOpinion(rows, wanted) {
    if (confidences.includes(wanted)) return having(rows, "confidence", confidences.indexOf(wanted));
    if (wanted !== "disagrees") return having(rows, "disagreement", disagreements.findIndex(([kind]) => kind === wanted));
    const kinds = numbers("disagreement");
    return rows.filter((row) => kinds[row] >= 0);
  }

  // An exact match comes first.
  function named(rows, text) {
    searchable ??= [].concat(...(columns.name ?? []).map((block) => simplified(block).split(",").map(unescaped)));
    const found = rows.filter((row) => searchable[row].includes(text));
    const isExact = (row) => searchable[row] === text;
    return found.filter(isExact).concat(found.filter((row) => !isExact(row)));
  }

  function matchingRows() {
    const text = simplified(search.value);
    let rows = sortedRows();
    if (verdict.value) rows = having(rows, "verdict", verdicts.findIndex(([name]) => name === verdict.value));
    if (confidence.value) rows = withOpinion(rows, confidence.value);
    return text ? named(rows, text) : rows;
  }

  function fixed(value, decimals) {
    if (value === null) return MISSING;
    const text = value.toFixed(Math.min(Math.max(decimals, 0), 8));
    return text.replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ",")).replace("-", "−");
  }

  function decimalsFor(value, digits) {
    return value ? digits - 1 - Math.floor(Math.log10(Math.abs(value))) : 0;
  }

  function rounded(value) {
    return fixed(value, decimalsFor(value, 3));
  }

  function measurement(key, row) {
    const value = cell(key, row);
    const sigma = cell(`${key}_sigma`, row);
    if (value === null || !sigma) return rounded(value);
    const decimals = decimalsFor(sigma, 2);
    return `${fixed(value, decimals)} ± ${fixed(sigma, decimals)}`;
  }

  // Strings are appended as text nodes, so a name can never become markup.
  function element(tag, properties, ...children) {
    const node = Object.assign(document.createElement(tag), properties);
    node.append(...children);
    return node;
  }

  function opinionCell(row) {
    const [, label] = disagreements[cell("disagreement", row)] ?? [];
    const word = confidences[cell("confidence", row)];
    // It stands beside the verdict, so that the row reads "Accepted, but absent".
    const mark = label && element("span", { className: "verdict disagrees", title: label }, `but ${word}`);
    return element("td", {}, mark ?? word?.replace(/^./, (letter) => letter.toUpperCase()) ?? MISSING);
  }

  function tableRow(row) {
    const name = cell("name", row).replace(/^\d{1,8}$/, "($&)");
    const stem = cell("stem", row) ?? cell("name", row).replace(" ", "_");
    const link = (suffix, text) => element("a", { href: `objects/${stem}.${suffix}` }, text);
    const [code, label] = verdicts[cell("verdict", row)];
    const warning = Object.assign(link(cell("page", row) ? "html" : "json", "⚠"), { title: "It has warnings" });
    const figures = [
      fixed(cell("snr", row), 1),
      measurement("a2", row),
      ...(hasOpinions ? [measurement("robust_a2", row)] : []),
      measurement("dadt", row),
      rounded(cell("y_max", row)),
      rounded(cell("diameter_p50", row)),
      fixed(cell("arc_years", row), cell("arc_years", row) < 1 ? 3 : 1),
      link("json", "JSON"),
    ];
    return element(
      "tr",
      {},
      element("td", {}, cell("page", row) ? link("html", name) : name, ...(cell("warned", row) ? [" ", warning] : [])),
      element("td", {}, element("span", { className: `verdict ${code}` }, label)),
      ...(hasOpinions ? [opinionCell(row)] : []),
      ...figures.map((figure) => element("td", { className: "n" }, figure)),
    );
  }

  function draw() {
    const rows = matchingRows();
    const lastPage = Math.max(Math.ceil(rows.length / PAGE_ROWS) - 1, 0);
    view.page = Math.min(view.page, lastPage);
    const first = view.page * PAGE_ROWS;
    const visible = rows.slice(first, first + PAGE_ROWS);
    body.replaceChildren(...visible.map(tableRow));
    const [from, to, total] = [first + 1, first + visible.length, rows.length].map((n) => n.toLocaleString("en"));
    shown.textContent = rows.length ? `${from}–${to} of ${total}` : "No object matches.";
    previous.disabled = view.page === 0;
    next.disabled = view.page === lastPage;
    previous.hidden = next.hidden = lastPage === 0;
    for (const heading of headings) {
      heading.setAttribute("aria-sort", heading.dataset.key === view.sort ? direction() : "none");
    }
  }

  function direction() {
    return view.descending ? "descending" : "ascending";
  }

  function change(changes) {
    Object.assign(view, { page: 0 }, changes);
    draw();
    const filters = { q: search.value, verdict: verdict.value, confidence: confidence.value };
    const state = { ...filters, sort: view.sort, order: direction(), page: view.page + 1 };
    const query = new URLSearchParams(Object.entries(state).filter(([, value]) => value));
    history.replaceState(null, "", `?${query}#catalogue`);
  }

  function turnPage(step) {
    change({ page: view.page + step });
    document.getElementById("catalogue").scrollIntoView();
  }

  for (const heading of headings) {
    const sort = heading.dataset.key;
    heading.addEventListener("click", () => change({ sort, descending: sort === view.sort && !view.descending }));
  }
  search.form.addEventListener("submit", (event) => event.preventDefault());
  search.addEventListener("input", () => change({}));
  verdict.addEventListener("change", () => change({}));
  confidence.addEventListener("change", () => change({}));
  previous.addEventListener("click", () => turnPage(-1));
  next.addEventListener("click", () => turnPage(1));
  draw();
})();
