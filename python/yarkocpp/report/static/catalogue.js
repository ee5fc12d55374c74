// The catalogue's table. Only one page of rows is ever in the document, so 40,000 objects cost
// little more than a few. The view is kept in the address, to survive a reload or the back button.
"use strict";

(() => {
  const PAGE_ROWS = 25;
  const MISSING = "–";
  const { columns, verdicts, confidences, disagreements } = CATALOGUE;
  const everyRow = columns.name.map((_, row) => row);
  const searchable = columns.name.map(simplified);
  const headings = [...document.querySelectorAll("th[data-key]")];
  const [search, verdict, confidence, body, shown, previous, next] =
    ["search", "verdict", "confidence", "rows", "shown", "previous", "next"].map((id) => document.getElementById(id));
  const hasOpinions = headings.some((heading) => heading.dataset.key === "confidence");
  const orders = new Map();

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

  // Row numbers in the order of the view. Missing values come last in both directions.
  function sortedRows() {
    const key = `${view.sort} ${view.descending}`;
    if (!orders.has(key)) {
      const values = view.sort === "name" ? everyRow : columns[view.sort];
      const sign = view.descending ? -1 : 1;
      const known = everyRow.filter((row) => values[row] !== null);
      known.sort((a, b) => sign * (values[a] - values[b]));
      orders.set(key, known.concat(everyRow.filter((row) => values[row] === null)));
    }
    return orders.get(key);
  }

  // The menu offers each confidence, each kind of disagreement, and all those kinds together.
  function hasOpinion(row, wanted) {
    const [kind] = disagreements[columns.disagreement[row]] ?? [];
    return !wanted || [confidences[columns.confidence[row]], kind, kind && "disagrees"].includes(wanted);
  }

  // The rows that pass the filters, with an exact match of the search first.
  function matchingRows() {
    const text = simplified(search.value);
    const wanted = verdicts.findIndex(([name]) => name === verdict.value);
    const opinion = confidence.value;
    const rows = sortedRows().filter(
      (row) => (wanted < 0 || columns.verdict[row] === wanted) && hasOpinion(row, opinion) && searchable[row].includes(text),
    );
    const isExact = (row) => searchable[row] === text;
    return rows.filter(isExact).concat(rows.filter((row) => !isExact(row)));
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
    const value = columns[key][row];
    const sigma = columns[`${key}_sigma`][row];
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
    const [, label] = disagreements[columns.disagreement[row]] ?? [];
    const word = confidences[columns.confidence[row]]?.replace(/^./, (letter) => letter.toUpperCase());
    return element("td", {}, label ? element("span", { className: "verdict disagrees" }, label) : word ?? MISSING);
  }

  function tableRow(row) {
    const name = columns.name[row].replace(/^\d{1,8}$/, "($&)");
    const link = (suffix, text) => element("a", { href: `objects/${columns.stem[row]}.${suffix}` }, text);
    const [code, label] = verdicts[columns.verdict[row]];
    const figures = [
      fixed(columns.snr[row], 1),
      measurement("a2", row),
      ...(hasOpinions ? [measurement("robust_a2", row)] : []),
      measurement("dadt", row),
      rounded(columns.y_max[row]),
      rounded(columns.diameter_p50[row]),
      fixed(columns.arc_years[row], columns.arc_years[row] < 1 ? 3 : 1),
      link("json", "JSON"),
    ];
    return element(
      "tr",
      {},
      element("td", {}, columns.page[row] ? link("html", name) : name),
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
