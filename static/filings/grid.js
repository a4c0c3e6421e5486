// The habits of a spreadsheet: Enter and the arrows move along a column, and a paste fills down.

const MOVES = { Enter: 1, ArrowDown: 1, ArrowUp: -1 };

function inputAt(row, column) {
  return row?.querySelector(`[data-column="${column}"] [data-cell]`);
}

// Excel copies rows as lines and cells between tabs, and ends with a line break.
function cellsOf(text) {
  return text.replace(/\r\n?/g, "\n").replace(/\n$/, "").split("\n").map((line) => line.split("\t"));
}

function optionFor(select, text) {
  const wanted = text.trim().toLowerCase();
  return [...select.options].find(({ value }) => value.toLowerCase() === wanted || (wanted && value === { y: "yes", n: "no" }[wanted]));
}

export function enableGrid(form, autosave) {
  const rows = [...form.querySelectorAll("tr.line")];
  const note = document.getElementById("paste-note");
  const undoButton = note.querySelector("button");
  let lastPaste = [];

  function placeOf(input) {
    const cell = input.closest?.("[data-column]");
    return cell && { row: rows.indexOf(cell.parentElement), column: Number(cell.dataset.column) };
  }

  function remember(pasted, text) {
    for (const { input } of lastPaste) input.classList.remove("pasted");
    for (const { input } of pasted) input.classList.add("pasted");
    lastPaste = pasted;
    note.firstElementChild.textContent = text;
    note.hidden = !text;
    undoButton.hidden = !pasted.length;
  }

  function fill(input, text) {
    input.value = input.tagName === "SELECT" ? (optionFor(input, text)?.value ?? "") : text;
    autosave.changed(input);
  }

  function undo() {
    for (const { input, before } of lastPaste) fill(input, before);
    lastPaste[0].input.focus();
    remember([], "The paste was undone.");
  }
  undoButton.addEventListener("click", undo);

  // A field typed over since the paste keeps that typing.
  form.addEventListener("input", ({ target }) => {
    target.classList.remove("pasted");
    lastPaste = lastPaste.filter(({ input }) => input !== target);
    if (!lastPaste.length) remember([], "");
  });

  form.addEventListener("keydown", (event) => {
    const place = placeOf(event.target);
    if (!place || event.altKey || event.isComposing) return;
    if (event.ctrlKey || event.metaKey) {
      if (event.key !== "z" || !event.target.classList.contains("pasted")) return;
      event.preventDefault();
      return undo();
    }
    if (!(event.key in MOVES) || (event.target.tagName === "SELECT" && event.key !== "Enter")) return;
    event.preventDefault();
    const forward = MOVES[event.key] > 0 && !event.shiftKey;
    const ahead = forward ? rows.slice(place.row + 1) : rows.slice(0, place.row).reverse();
    const next = ahead.map((row) => inputAt(row, place.column)).find(Boolean);
    if (next) {
      next.focus();
      next.select?.();
    } else if (forward && event.key === "Enter") {
      form.querySelector(".actions button").focus();
    }
  });

  form.addEventListener("paste", (event) => {
    const place = placeOf(event.target);
    const cells = cellsOf(event.clipboardData.getData("text/plain"));
    if (!place || (cells.length === 1 && cells[0].length === 1)) return;
    event.preventDefault();
    const targets = cells.flatMap((line, down) =>
      line.map((text, across) => ({ text, input: inputAt(rows[place.row + down], place.column + across) })),
    );
    // Part of a paste is likely to be out of step with the lines, so it is all or nothing.
    const fits = ({ text, input }) => !text.trim() || (input && (input.tagName !== "SELECT" || optionFor(input, text)));
    const misfit = targets.find((target) => !fits(target));
    const manyRows = document.querySelector("#load-rows textarea");
    if (manyRows && place.column === 0 && place.row + cells.length > rows.length) {
      manyRows.value = event.clipboardData.getData("text/plain");
      manyRows.form.querySelector("button").focus();
      return remember([], `Those ${cells.length} rows are more than the grid shows. They are ready below: press “Load the rows”.`);
    }
    if (misfit) {
      const size = `${cells.length} by ${Math.max(...cells.map((line) => line.length))}`;
      return remember([], `Nothing was pasted: “${misfit.text.trim()}” has no place in the grid. You copied ${size} cells.${manyRows ? "" : " Copy only the amounts, one for each line."}`);
    }
    const pasted = targets.filter(({ input }) => input).map(({ input, text }) => ({ input, text, before: input.value }));
    for (const { input, text } of pasted) fill(input, text);
    remember(pasted, `Pasted ${pasted.length} cells. Check that each is on its line.`);
  });
}
