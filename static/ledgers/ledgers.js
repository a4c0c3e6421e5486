// Mapping accounts from the keyboard. The pages work without it.
const accounts = document.querySelector("[data-accounts]");

if (accounts) {
  const inputs = [...accounts.querySelectorAll('[name^="line-"]')];
  const picks = [...accounts.querySelectorAll('[name="pick"]')];
  const choices = [...accounts.querySelectorAll("#lines option")].map((option) => option.value);
  const wordsOf = (text) => text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
  let isEdited = false;
  let lastPick = null;

  // Words that fit just one line become that line.
  function complete(input) {
    const typed = wordsOf(input.value);
    const fits = (choice) => typed.every((word) => wordsOf(choice).some((each) => each.startsWith(word)));
    const found = typed.length ? choices.filter(fits) : [];
    if (found.length === 1) input.value = found[0];
  }

  accounts.addEventListener("focusin", ({ target }) => target.list && target.select());
  accounts.addEventListener("change", ({ target }) => target.list && complete(target));
  accounts.addEventListener("input", ({ target }) => { isEdited ||= /^(line|reverse)-/.test(target.name); });
  accounts.addEventListener("submit", () => { isEdited = false; });
  addEventListener("beforeunload", (event) => { if (isEdited) event.preventDefault(); });

  accounts.addEventListener("keydown", (event) => {
    const place = inputs.indexOf(event.target);
    if (event.key === "Enter" && event.target.name === "bulk") {
      event.preventDefault();
      const wanted = picks.some((pick) => pick.checked) ? "picked" : "found";
      accounts.querySelector(`button[value="${wanted}"]`)?.focus();
    } else if (place >= 0 && event.key === "Enter") {
      event.preventDefault();
      const next = inputs[place + (event.shiftKey ? -1 : 1)];
      (next ?? accounts.querySelector('button[value="accept"]')).focus();
    } else if (place > 0 && event.key === "d" && (event.ctrlKey || event.metaKey)) {
      event.preventDefault();
      event.target.value = inputs[place - 1].value;
      isEdited = true;
    }
  });

  accounts.addEventListener("click", ({ target, shiftKey }) => {
    const place = picks.indexOf(target);
    if (target.matches("[data-pick-all]")) {
      for (const pick of picks) pick.checked = target.checked;
    } else if (place >= 0) {
      const from = shiftKey && lastPick !== null ? lastPick : place;
      for (const pick of picks.slice(Math.min(from, place), Math.max(from, place) + 1)) pick.checked = target.checked;
      lastPick = place;
    }
  });

  document.addEventListener("keydown", (event) => {
    if (event.key === "/" && event.target.matches?.("body, main, [type=checkbox]")) {
      event.preventDefault();
      document.getElementById("search").focus();
    }
  });
}

// What is applied is what was previewed, so another choice of segments is previewed first.
const segments = document.querySelector("[data-segments]");
segments?.addEventListener("change", () => {
  document.querySelector("[data-apply] button")?.setAttribute("disabled", "");
  segments.querySelector("button").classList.replace("btn-outline-primary", "btn-primary");
});
