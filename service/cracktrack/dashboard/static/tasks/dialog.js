// A form in a modal dialog. The browser traps the focus, and gives it back afterwards.

import { messageOf } from "../core/api.js";
import { h } from "../core/dom.js";
import { button } from "../core/widgets.js";

/**
 * @param {string} title
 * @param {string} verb On the button that submits.
 * @param {Child} content
 * @param {() => Promise<void>} act The dialog then closes; if it throws, the form stays as typed.
 */
export function openDialog(title, verb, content, act) {
  const problem = h("p", { class: "problem", role: "alert" });
  const submitButton = h("button", { class: "primary" }, verb);
  const cancelButton = button("Cancel", () => dialog.close());
  const body = h("div", { class: "content" }, content);
  let isBusy = false;

  /** @param {Event} event */
  async function submit(event) {
    event.preventDefault();
    if (isBusy) return;
    isBusy = true;
    form.ariaBusy = "true";
    problem.textContent = "";
    try {
      await act();
      if (submitButton.isConnected) dialog.close();
    } catch (error) {
      problem.textContent = messageOf(error);
    }
    isBusy = false;
    form.ariaBusy = null;
  }

  const actions = h("div", { class: "actions" }, cancelButton, submitButton);
  const form = h("form", { submit }, h("h2", {}, title), body, problem, actions);
  const dialog = h("dialog", { "aria-label": title, close: () => dialog.remove() }, form);
  document.body.append(dialog);
  dialog.showModal();
  return {
    submitButton,
    problem,
    /** Show an outcome in place of the form, and stay open. @param {Child} outcome */
    conclude(outcome) {
      body.replaceChildren(h("div", { role: "status" }, outcome));
      submitButton.remove();
      cancelButton.textContent = "Close";
      cancelButton.focus();
    },
  };
}
