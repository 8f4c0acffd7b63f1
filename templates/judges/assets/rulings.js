// A judge's decisions on one station: kept in the browser, and exported as a decisions file.

class Rulings {
  static RECORDING = "recording"; // the key of the decision on the recording as a whole
  static ENTRY = "entry"; // and of that on the entry as a whole
  static #FORMAT = 1;
  static #NAME_KEY = "qsojudge judge";

  #storageKey;
  #page;
  #entry;
  #decisions = {}; // by key: { choice, reason, percent, date, over, exported }
  saved = true;

  // `page` is the element with the data of export_data(). A station's log is a `part` apart from its recording.
  constructor(page, entry, part = "") {
    const { contest, judge } = page.dataset;
    this.#storageKey = [`qsojudge ${Rulings.#FORMAT} ${contest} ${entry}`, part, judge].filter(Boolean).join(" / ");
    this.#page = page;
    this.#entry = entry;
    this.load();
  }

  // Of the judge at this browser, for pages that were not made for one.
  static get typedName() {
    try {
      return localStorage.getItem(Rulings.#NAME_KEY) ?? "";
    } catch {
      return "";
    }
  }

  static set typedName(name) {
    try {
      localStorage.setItem(Rulings.#NAME_KEY, name);
    } catch {
      // The field itself still gives it to this page's export.
    }
  }

  // Each export is a new file, and its name sorts after those before it, so that its rulings hold.
  static download(blocks, whose) {
    const stamp = new Date().toISOString().slice(0, 19).replace(/[-:]/g, "").replace("T", "-");
    const name = `decisions-${stamp}-${whose.replace(/[^\p{L}\p{N}_-]+/gu, "_").replace(/_$/, "")}.toml`;
    const file = new Blob([["format = 1\n", ...blocks].join("\n")], { type: "application/toml" });
    Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: name }).click();
    return name;
  }

  load() {
    if (!this.saved) return;
    try {
      this.#decisions = JSON.parse(localStorage.getItem(this.#storageKey)) ?? {};
    } catch {
      this.#decisions = {};
    }
  }

  get(key) {
    return this.#decisions[key];
  }

  // A decision of undefined removes the one that stands.
  set(key, decision) {
    this.load(); // another tab may have decided something meanwhile
    if (decision) this.#decisions[key] = { date: new Date().toISOString().slice(0, 16).replace("T", " "), ...decision };
    else delete this.#decisions[key];
    this.#save();
  }

  // `standing` gives, by key, the ruling that the results now hold. Once an exported decision has changed that, the
  // results speak for it; exporting it again could undo a colleague's later ruling. A decision on a QSO that a
  // corrected log no longer has must go too, because a ruling that matches nothing stops the next run.
  settle(standing) {
    for (const [key, { over, exported }] of Object.entries(this.#decisions)) {
      if (exported && standing.get(key) !== over) delete this.#decisions[key];
    }
    this.#save();
  }

  exportable(keys = Object.keys(this.#decisions)) {
    return keys.filter((key) => this.#decisions[key] && this.#decisions[key].choice !== "seen");
  }

  areReasoned(keys) {
    return keys.every((key) => this.#reason(key));
  }

  // As tables of a decisions file. They count as exported from now on.
  take(keys, judge = this.#page.dataset.judge) {
    for (const key of keys) this.#decisions[key].exported = true;
    this.#save();
    return keys.map((key) => this.#toml(key, judge));
  }

  export(keys, judge) {
    return Rulings.download(this.take(keys, judge), this.#entry);
  }

  #reason(key) {
    const { choice, reason } = this.#decisions[key];
    return reason.trim() || this.#page.getAttribute(`data-reason-${choice}`);
  }

  #toml(key, judge) {
    // A JSON string is a TOML string, once control characters and halves of surrogate pairs are out of it.
    const value = (item) => JSON.stringify(typeof item === "string" ? item.replace(/[\p{Cc}\p{Cs}]/gu, " ") : item);
    const pairs = (keys) => Object.entries(keys).filter(([, item]) => item).map(([name, item]) => `${name} = ${value(item)}`);
    const { choice, percent, date } = this.#decisions[key];
    const isByEar = ["found", "missing", "unclear"].includes(choice);
    const isOnQso = ![Rulings.RECORDING, Rulings.ENTRY].includes(key);
    return [
      "[[ruling]]",
      ...pairs({ action: isByEar ? "audio" : choice, call: this.#entry }),
      ...(isOnQso ? [`qso = { ${pairs(JSON.parse(key)).join(", ")} }`] : []),
      ...pairs({ verdict: isByEar && choice, percent, reason: this.#reason(key), judge, date }),
      "",
    ].join("\n");
  }

  #save() {
    try {
      localStorage.setItem(this.#storageKey, JSON.stringify(this.#decisions));
    } catch {
      this.saved = false;
    }
  }
}
