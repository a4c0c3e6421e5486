// Small comforts on every page. Each page works without them.
document.documentElement.classList.add("scripted");

document.querySelector("[data-take-focus]")?.focus();

// On a slow line, people type before the scripts arrive. Once all have, they are told of it.
document.addEventListener("DOMContentLoaded", () => {
  const fieldsOf = (form) => [...form.querySelectorAll("input:not([type=file]), select, textarea")];
  for (const form of document.querySelectorAll("form")) {
    const untouched = form.cloneNode(true);
    HTMLFormElement.prototype.reset.call(untouched); // a field may be named "reset"
    const served = fieldsOf(untouched);
    const edited = fieldsOf(form).filter(({ value, checked }, at) => value !== served[at].value || checked !== served[at].checked);
    for (const field of edited) {
      for (const kind of ["input", "change"]) field.dispatchEvent(new Event(kind, { bubbles: true }));
    }
  }
});

// A link to a field opens whatever the field is folded into.
function reveal(id) {
  const target = id && document.getElementById(id);
  if (!target) return;
  for (let fold = target.closest("details"); fold; fold = fold.parentElement.closest("details")) {
    fold.open = true;
  }
  target.focus();
}
const revealHash = () => reveal(location.hash.slice(1));
addEventListener("hashchange", revealHash);
revealHash();

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-back]") && history.length > 1) {
    event.preventDefault();
    history.back();
  }
});

// A table that scrolls sideways must be reachable by keyboard.
function markScrollingTables() {
  for (const box of document.querySelectorAll(".table-scroll")) {
    if (box.classList.toggle("overflows", box.scrollWidth > box.clientWidth)) box.tabIndex = 0;
  }
}
markScrollingTables();
addEventListener("resize", markScrollingTables);
document.addEventListener("htmx:afterSettle", markScrollingTables);
