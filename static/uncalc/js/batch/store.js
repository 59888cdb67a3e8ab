// The batch being typed. It is copied to the browser's storage at every change, until the server has it.
// Nothing is calculated here: `feedback` is the server's answer.
import { post } from "../connection.js";

const PAUSE_MS = 150;

export class Store extends EventTarget {
  constructor(page) {
    super();
    this.page = page;
    this.key = `uncalc:${document.body.dataset.user}:${location.pathname}`;
    this.batch = structuredClone(page.batch);
    this.past = [];
    this.asked = 0;
    this.feedback = null;
    try {
      const kept = JSON.parse(localStorage.getItem(this.key));
      if (kept) Object.assign(this, { batch: kept, restored: true });
    } catch {
      // Nothing was kept.
    }
  }

  /** After typing, which the page shows already. */
  typed() {
    this.past = [];
    this.keep();
  }

  /** Make a change that can be undone and needs the grid drawn again. If it throws, nothing changes. */
  change(edit) {
    const before = structuredClone(this.batch);
    try {
      edit(this.batch);
    } catch (error) {
      this.batch = before;
      this.dispatchEvent(new Event("batch"));
      throw error;
    }
    this.past.push(before);
    this.replaced();
  }

  undo() {
    this.batch = this.past.pop() ?? this.batch;
    this.replaced();
  }

  replaced() {
    this.feedback = null;
    this.keep();
    this.dispatchEvent(new Event("batch"));
  }

  keep() {
    try {
      localStorage.setItem(this.key, JSON.stringify(this.batch));
      this.atRisk = false;
    } catch {
      this.atRisk = true;
    }
    this.asked += 1;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.check(), PAUSE_MS);
    this.dispatchEvent(new Event("waiting"));
  }

  forget() {
    this.atRisk = false;
    try {
      localStorage.removeItem(this.key);
    } catch {
      // Nothing was kept.
    }
  }

  async check() {
    const asked = this.asked;
    const answer = await post(this.page.check_url, this.batch);
    if (!answer || asked !== this.asked) return;
    this.feedback = answer.data;
    this.dispatchEvent(new Event("feedback"));
  }

  /** Resolves to the server's answer, or to null if there was none. */
  async save() {
    clearTimeout(this.timer);
    const answer = await post(this.page.save_url, this.batch);
    if (answer?.status === 200) this.forget();
    else this.check();
    return answer?.data ?? null;
  }
}
