// Asks the browser for a passkey, puts its answer in the form's [data-passkey-answer], and submits.
(() => {
  const bytes = (text) => Uint8Array.from(atob(text.replace(/-/g, "+").replace(/_/g, "/")), (c) => c.charCodeAt(0));
  const base64 = (buffer) => btoa(String.fromCharCode(...new Uint8Array(buffer))).replace(/\+/g, "-").replace(/\//g, "_").replace(/=/g, "");
  const withBytes = (list) => (list || []).map((each) => ({ ...each, id: bytes(each.id) }));

  function create(options) {
    const user = { ...options.user, id: bytes(options.user.id) };
    const excludeCredentials = withBytes(options.excludeCredentials);
    return navigator.credentials.create({ publicKey: { ...options, user, excludeCredentials, challenge: bytes(options.challenge) } });
  }

  async function get(url, form) {
    const reply = await fetch(url, { method: "POST", headers: { "X-CSRFToken": form.elements.csrfmiddlewaretoken.value } });
    if (!reply.ok) throw new Error("no challenge");
    const options = await reply.json();
    const allowCredentials = withBytes(options.allowCredentials);
    return navigator.credentials.get({ publicKey: { ...options, allowCredentials, challenge: bytes(options.challenge) } });
  }

  // Some password managers' credentials have no toJSON.
  function asJson(credential) {
    const response = {};
    for (const part of ["clientDataJSON", "attestationObject", "authenticatorData", "signature", "userHandle"]) {
      if (credential.response[part]) response[part] = base64(credential.response[part]);
    }
    const clientExtensionResults = credential.getClientExtensionResults();
    return JSON.stringify({ id: credential.id, rawId: base64(credential.rawId), type: credential.type, response, clientExtensionResults });
  }

  const PROBLEMS = {
    NotAllowedError: "No passkey was given. Try again, or use another way.",
    InvalidStateError: "This device already holds one of your passkeys.",
  };

  for (const answer of document.querySelectorAll("[data-passkey-answer]:not([data-ready])")) {
    const { form, dataset } = answer;
    if (!window.PublicKeyCredential) continue;
    dataset.ready = "";
    form.classList.add("passkeys-work");
    const problem = form.querySelector("[data-passkey-problem]");
    let asking = false;
    // An answer works once, so none may come back with the page.
    addEventListener("pageshow", () => (answer.value = ""));
    form.addEventListener("submit", async (event) => {
      if (answer.value || form.elements[dataset.insteadOf]?.value || event.submitter?.formNoValidate) return;
      event.preventDefault();
      if (asking) return;
      asking = true;
      problem.textContent = "";
      try {
        answer.value = asJson(await (dataset.options ? create(JSON.parse(dataset.options)) : get(dataset.challenge, form)));
        form.requestSubmit(event.submitter);
      } catch (error) {
        problem.textContent = PROBLEMS[error.name] || "The passkey could not be asked for. Reload the page, and try again.";
      } finally {
        asking = false;
      }
    });
  }
})();
