// What a section's page shows after a save. All text goes in as text, never as markup.

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export function showSaveState(text, failure) {
  const state = document.getElementById("save-state");
  state.textContent = text;
  state.classList.toggle("unsaved", text === "Not saved");

  const problem = document.getElementById("save-problem");
  if (problem.dataset.reason === failure?.message) return;
  problem.hidden = !failure;
  if (!failure) return void delete problem.dataset.reason;
  problem.dataset.reason = failure.message;
  problem.replaceChildren(`${failure.message} What you typed is still on this page. `);
  if (failure.signIn) {
    const link = element("a", "", "Sign in again in a new tab");
    Object.assign(link, { href: "/", target: "_blank" });
    problem.append(link, ", and it will be saved.");
  }
}

export function showLive({ texts, tones, findings }) {
  for (const place of document.querySelectorAll("[data-live]")) {
    const name = place.dataset.live;
    place.textContent = texts[name] ?? "";
    if (!(name in tones)) continue;
    const tone = `tag tag-${tones[name]}`;
    const fold = place.closest(`details[data-opens-on="${name}"]`);
    if (fold && tones[name] === "warn" && place.className !== tone) fold.open = true;
    place.className = tone;
  }
  const items = findings.map(({ severity, message, field }) => {
    const text = field ? Object.assign(element("a", "", message), { href: `#${field}` }) : message;
    return element("li", `finding-${severity}`, element("strong", "", severity === "error" ? "To fix" : "Check"), " ", text);
  });
  document.getElementById("findings").replaceChildren(...items);
}

export function clearMessage(input) {
  const message = document.getElementById(`${input.id}_error`);
  if (!message) return;
  (message.closest("tr.message") ?? message).remove();
  input.removeAttribute("aria-invalid");
  input.removeAttribute("aria-errormessage");
  input.classList.remove("is-invalid");
}

function showMessage(input, message) {
  clearMessage(input);
  message.id = `${input.id}_error`;
  message.setAttribute("role", "alert");
  input.setAttribute("aria-invalid", "true");
  input.setAttribute("aria-errormessage", message.id);
  const row = input.closest("tr");
  if (!row) return input.after(message);
  const cell = Object.assign(element("td", "", message), { colSpan: row.cells.length });
  row.after(element("tr", "message", cell));
}

export function showProblem(input, problem) {
  const text = `Not saved. ${problem}`;
  if (document.getElementById(`${input.id}_error`)?.textContent === text) return;
  showMessage(input, element("p", "cell-error", text));
}

export function showConflict(input, { who, theirs, mine }, choose) {
  const button = (label, keepMine) => {
    const made = Object.assign(element("button", "btn btn-sm btn-outline-primary me-2", label), { type: "button" });
    made.addEventListener("click", () => choose(keepMine));
    return made;
  };
  const value = (label, text) => [element("dt", "", label), element("dd", "prose", text || "Blank")];
  showMessage(
    input,
    element(
      "div",
      "conflict notice notice-warning",
      element("strong", "", `${who} changed this while you were typing.`),
      element("dl", "facts", ...value("Theirs", theirs), ...value("Yours", mine)),
      button("Keep mine", true),
      button("Use theirs", false),
    ),
  );
}
