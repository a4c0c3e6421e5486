// Makes a section's form live. Without this it is an ordinary form.
import { Autosave } from "./autosave.js";
import { enableGrid } from "./grid.js";

const form = document.getElementById("section");
if (form) {
  const autosave = new Autosave(form);
  enableGrid(form, autosave);
}
