// A modal dialog with a form in it. It removes itself when it closes.

import { element } from "../../common/dom.js";

export class Dialog {
  #problem = element("p.problem", { role: "alert" });
  #busy = false;

  /** `size` is `small`, `medium` or `large`. */
  constructor(title, size = "small") {
    this.title = title;
    this.node = element(`dialog.${size}`, { ariaLabel: title, onclose: () => this.node.remove() });
  }

  /** Open it. A submit button among the `footer` runs `submit`, and then closes the dialog. */
  show(content, footer, submit) {
    const onsubmit = async (event) => {
      event.preventDefault();
      if (submit && (await this.attempt(submit))) this.close();
    };
    const onclick = () => this.close();
    const form = element(
      "form.stack",
      { onsubmit },
      element(
        "div.row",
        element("h3.wide", this.title),
        element("button.close", { type: "button", ariaLabel: "Close", onclick }, "×"),
      ),
      content,
      this.#problem,
      footer && element("div.footer", footer),
    );
    this.node.append(form);
    document.body.append(this.node);
    this.node.showModal();
    form.querySelector("input, select")?.focus();
  }

  /** Run something that may fail, one at a time, and show the cause if it does. */
  async attempt(action) {
    if (this.#busy) return false;
    this.#busy = true;
    this.complain("");
    try {
      await action();
      return true;
    } catch (error) {
      this.complain(error.message);
      return false;
    } finally {
      this.#busy = false;
    }
  }

  /** A button that attempts `action`, and leaves the dialog open. */
  button(text, action, classes = "") {
    return element(
      `button${classes}`,
      { type: "button", onclick: () => this.attempt(action) },
      text,
    );
  }

  complain(text) {
    this.#problem.textContent = text;
  }

  close() {
    this.node.close();
  }
}
