import { get, key, messageOf } from "./core/api.js";
import { h } from "./core/dom.js";
import { field } from "./core/widgets.js";

/** Why the key that was sent cannot open the dashboard; empty if it can. @param {Access} access */
export function refusalOf(access) {
  if (!access.key_required || access.scope === "read" || access.scope === "admin") return "";
  if (!access.scope) return "The key is unknown or revoked.";
  return `A key of the scope ${access.scope} cannot read the fleet. Use a read or admin key.`;
}

/** @param {string} problem @param {() => void} onSignedIn */
export function signInForm(problem, onSignedIn) {
  const input = h("input", { type: "password", required: true, autocomplete: "current-password" });
  const alert = h("p", { class: "problem", role: "alert" }, problem);

  /** @param {Event} event */
  async function submit(event) {
    event.preventDefault();
    const secret = input.value.trim();
    if (!/^[\w-]+$/.test(secret)) {
      alert.textContent = "A key has only letters, digits, _ and -.";
      return;
    }
    key.set(secret);
    alert.textContent = await get("v1/access").then(refusalOf, messageOf);
    if (alert.textContent) key.forget();
    else onSignedIn();
  }

  const command = h("code", {}, "cracktrack keys create NAME --scope read");
  return h(
    "form",
    { class: "card sign-in", submit },
    h("h1", {}, "Sign in"),
    h("input", { autocomplete: "username", value: "API key", hidden: true }), // for password managers
    field("API key", input, "It is kept in this tab only, until you close it or sign out."),
    alert,
    h("button", { class: "primary" }, "Sign in"),
    h("p", { class: "quiet" }, "To make one, run this where the service runs:", command),
  );
}
