// Saves each field as it is typed. Typing is given up only once the server has it.
import { clearMessage, showConflict, showLive, showProblem, showSaveState } from "./feedback.js";

const TYPING_PAUSE = 500;
const RETRY_WAITS = [1000, 2000, 4000];
const TIMEOUT = 20000;

const read = (input) => (input.type === "checkbox" ? (input.checked ? "yes" : "no") : input.value);

function write(input, text) {
  if (input.type === "checkbox") input.checked = text === "yes";
  else input.value = text;
}

class NotSaved extends Error {
  constructor(reason, { signIn = false } = {}) {
    super(reason);
    this.signIn = signIn;
  }
}

export class Autosave {
  constructor(form) {
    this.form = form;
    this.inputs = new Map([...form.querySelectorAll("[data-cell]")].map((input) => [input.name, input]));
    this.seen = JSON.parse(form.elements.seen.value);
    this.revision = Number(form.dataset.revision);
    this.waiting = new Set(); // typed, and not yet sent
    this.unanswered = null; // sent, with no answer yet
    this.refused = new Map(); // by field: why its text cannot be read, or null for a conflict
    this.tidy = new Map(); // how a saved figure is shown once its field is left
    this.failures = 0;
    this.stashKey = `unsaved:${form.dataset.user}:${location.pathname}`;

    for (const input of form.querySelectorAll('[data-cell][aria-invalid="true"]')) {
      this.refused.set(input.name, null);
    }
    form.addEventListener("input", ({ target }) => this.changed(target, TYPING_PAUSE));
    form.addEventListener("focusout", ({ target }) => this.left(target));
    form.addEventListener("submit", (event) => this.submitted(event));
    document.addEventListener("click", (event) => this.followed(event));
    addEventListener("online", () => this.flush());
    addEventListener("beforeunload", (event) => {
      if (this.hasUnsaved && !this.leaving) event.preventDefault();
    });
    // After a refused form post, the server has put the typing back already.
    const kept = this.refused.size ? [] : this.stashed();
    // By then portal.js has reported what was typed before this script arrived, which is newer.
    document.addEventListener("DOMContentLoaded", () => this.restore(kept));
  }

  get isBusy() {
    return this.waiting.size > 0 || this.unanswered !== null;
  }

  get hasUnsaved() {
    return this.isBusy || this.refused.size > 0;
  }

  changed(input, delay = 0) {
    if (!this.inputs.has(input.name)) return;
    this.waiting.add(input.name);
    this.refused.delete(input.name);
    this.tidy.delete(input.name);
    this.stash();
    if (!this.failures) showSaveState("Saving…");
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.flush(), delay);
  }

  left(input) {
    if (this.waiting.has(input.name)) this.flush();
    if (this.tidy.has(input.name)) write(input, this.tidy.get(input.name));
    if (this.refused.get(input.name)) showProblem(input, this.refused.get(input.name));
  }

  // Resolves to whether the server has answered everything.
  flush() {
    this.flushing ??= this.sendAll().finally(() => (this.flushing = null));
    return this.flushing;
  }

  async sendAll() {
    clearTimeout(this.timer);
    if (!this.isBusy) return true;
    try {
      while (this.isBusy) {
        // A batch whose answer was lost goes again unchanged, since the server may have it.
        this.unanswered ??= [...this.waiting].map((field) => {
          this.waiting.delete(field);
          return { field, value: read(this.inputs.get(field)), seen: this.seen[field] };
        });
        this.take(await this.post(this.unanswered));
      }
    } catch (error) {
      const reason = error instanceof NotSaved ? error : new NotSaved("The portal cannot be reached. Trying again.");
      showSaveState("Not saved", reason);
      const wait = RETRY_WAITS[Math.min(this.failures++, RETRY_WAITS.length - 1)];
      this.timer = setTimeout(() => this.flush(), wait);
      return false;
    }
    this.failures = 0;
    showSaveState(this.refused.size ? "Not saved" : "Saved");
    return true;
  }

  async post(edits) {
    const { save, section } = this.form.dataset;
    const headers = { Accept: "application/json" };
    // Retrying is not the user's activity, so it must not keep their sign-in alive.
    if (this.failures) headers["X-Background"] = "1";
    const ask = (options) => fetch(save, { headers, signal: AbortSignal.timeout(TIMEOUT), ...options });
    const token = this.form.elements.csrfmiddlewaretoken;
    const body = JSON.stringify({ section, revision: this.revision, edits });
    const send = () => ask({ method: "POST", body, headers: { ...headers, "X-CSRFToken": token.value, "Content-Type": "application/json" } });

    let response = await send();
    if (response.status === 403) {
      response = await ask();
      if (response.ok) {
        token.value = (await response.json()).token;
        response = await send();
      }
    }
    if (response.status === 401 || response.redirected) throw new NotSaved("Your sign-in has ended.", { signIn: true });
    if (response.status === 409) throw new NotSaved((await response.json()).detail);
    if (response.status === 403 || response.status === 404) throw new NotSaved("You no longer have access to this filing.");
    if (!response.ok) throw new NotSaved("The portal could not save this. Trying again.");
    return response.json();
  }

  take({ revision, values, problems, conflicts, live }) {
    const sent = new Set(this.unanswered.map((edit) => edit.field));
    this.unanswered = null;
    let isCurrent = true;
    for (const [field, { value, shown }] of Object.entries(values)) {
      const input = this.inputs.get(field);
      if (!input) continue;
      const isFocused = input === document.activeElement;
      if (field in conflicts) {
        this.waiting.delete(field);
        this.refused.set(field, null);
        this.offerChoice(input, conflicts[field], value, shown);
      } else if (field in problems) {
        if (this.waiting.has(field)) continue;
        this.refused.set(field, problems[field]);
        // Half a number is no mistake while it is being typed.
        if (!isFocused || input.dataset.cell === "text") showProblem(input, problems[field]);
      } else if (sent.has(field)) {
        this.seen[field] = value;
        if (this.waiting.has(field)) continue;
        clearMessage(input);
        if (input.dataset.cell === "text") continue;
        if (isFocused) this.tidy.set(field, shown);
        else write(input, shown);
      } else if (value !== this.seen[field]) {
        // A colleague's edit. It never replaces a field that this user is working in.
        if (isFocused || this.waiting.has(field) || this.refused.has(field)) {
          isCurrent = false;
          continue;
        }
        this.seen[field] = value;
        this.tidy.delete(field);
        write(input, shown);
      }
    }
    if (isCurrent) this.revision = revision;
    this.stash();
    showLive(live);
  }

  offerChoice(input, who, value, shown) {
    showConflict(input, { who, theirs: shown, mine: read(input) }, (keepMine) => {
      this.seen[input.name] = value;
      if (!keepMine) write(input, shown);
      clearMessage(input);
      this.changed(input);
      input.focus();
    });
  }

  async submitted(event) {
    if (!this.isBusy) {
      this.leaving = true;
      this.form.elements.seen.value = JSON.stringify(this.seen);
      return;
    }
    event.preventDefault();
    const button = event.submitter;
    // A task of its own: a browser ignores a submit made while it is still handling one.
    if (await this.flush()) setTimeout(() => this.form.requestSubmit(button));
  }

  async followed(event) {
    const link = event.target.closest("a[href]");
    const staysHere = !link || link.target || link.getAttribute("href").startsWith("#");
    if (staysHere || event.ctrlKey || event.metaKey || !this.isBusy) return;
    event.preventDefault();
    await this.flush();
    location.assign(link.href);
  }

  // Unsaved typing outlives a reload or a new sign-in, in this tab only.
  stash() {
    const fields = [...this.waiting, ...this.refused.keys(), ...(this.unanswered ?? []).map((edit) => edit.field)];
    const kept = fields.map((field) => [field, read(this.inputs.get(field)), this.seen[field]]);
    try {
      if (kept.length) sessionStorage.setItem(this.stashKey, JSON.stringify(kept));
      else sessionStorage.removeItem(this.stashKey);
    } catch {
      // Storage is switched off. The page itself still holds the text.
    }
  }

  stashed() {
    try {
      return JSON.parse(sessionStorage.getItem(this.stashKey)) ?? [];
    } catch {
      return [];
    }
  }

  restore(kept) {
    for (const [field, text, seen] of kept) {
      const input = this.inputs.get(field);
      if (!input || this.waiting.has(field)) continue;
      write(input, text);
      this.seen[field] = seen;
      this.changed(input);
    }
    this.stash();
  }
}
