// Makes the waterfall a tree: one tab stop, arrow keys, folding, and a span's details on demand.

const tree = document.querySelector(".waterfall");
const panel = document.getElementById("span");
const rows = [...tree.querySelectorAll("a")];
const level = (row) => Number(row.ariaLevel);
// The span that is open may lie beyond the rows of a trace that is cut.
let selected = tree.querySelector('[aria-selected="true"]') ?? rows[0];
let focused = selected;
let loading;

for (const row of rows) row.tabIndex = row === focused ? 0 : -1;
tree.scrollTop = rows.indexOf(selected) * rows[0].offsetHeight - tree.clientHeight / 2;

function focus(row) {
  if (!row) return;
  focused.tabIndex = -1;
  focused = row;
  row.tabIndex = 0;
  row.focus();
}

function fold(row, folded) {
  row.ariaExpanded = String(!folded);
  let hideBelow = Infinity;
  for (const each of rows) {
    each.hidden = level(each) > hideBelow;
    if (!each.hidden) hideBelow = each.ariaExpanded === "false" ? level(each) : Infinity;
  }
  for (const block of tree.children) block.classList.toggle("folded", block.querySelector("[hidden]") !== null);
}

async function select(row) {
  selected.ariaSelected = "false";
  selected = row;
  row.ariaSelected = "true";
  history.replaceState(null, "", row.href);

  loading?.abort();
  const { signal } = (loading = new AbortController());
  const url = new URL(row.href);
  url.pathname += "/span";
  panel.ariaBusy = "true";
  try {
    const reply = await fetch(url, { signal });
    if (!reply.ok) throw new Error(await reply.text());
    panel.innerHTML = await reply.text();
  } catch (error) {
    if (signal.aborted) return;
    const notice = document.createElement("p");
    notice.className = "notice bad";
    notice.textContent = `This span could not be loaded. ${error.message}`;
    panel.replaceChildren(notice);
  }
  panel.ariaBusy = "false";
  const { top } = panel.getBoundingClientRect();
  if (top < 0 || top > innerHeight - 80) panel.firstElementChild.scrollIntoView({ block: top < 0 ? "start" : "center" });
}

tree.addEventListener("click", (event) => {
  const row = event.target.closest("a");
  if (!row || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  focus(row);
  if (event.target.matches("i") && row.ariaExpanded) fold(row, row.ariaExpanded === "true");
  else select(row);
});

tree.addEventListener("keydown", (event) => {
  const shown = rows.filter((row) => !row.hidden);
  const at = shown.indexOf(focused);
  const parent = () => shown.slice(0, at).findLast((row) => level(row) < level(focused));
  const action = {
    ArrowDown: () => focus(shown[at + 1]),
    ArrowUp: () => focus(shown[at - 1]),
    Home: () => focus(shown[0]),
    End: () => focus(shown.at(-1)),
    ArrowLeft: () => (focused.ariaExpanded === "true" ? fold(focused, true) : focus(parent())),
    ArrowRight: () => (focused.ariaExpanded === "false" ? fold(focused, false) : focused.ariaExpanded && focus(shown[at + 1])),
  }[event.key];
  if (!action || event.altKey || event.metaKey) return;
  event.preventDefault();
  action();
});
