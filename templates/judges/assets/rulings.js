// A judge's decisions on one station: kept in the browser, and exported as a decisions file.

class Rulings {
  static RECORDING = "recording"; // the key of the decision on the recording as a whole
  static #FORMAT = 1;

  #storageKey;
  #entry;
  #decisions = {}; // by key: { choice, reason, over, exported }
  saved = true;

  constructor(contest, entry) {
    this.#storageKey = `qsojudge ${Rulings.#FORMAT} ${contest} ${entry}`;
    this.#entry = entry;
    this.load();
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
    if (decision) this.#decisions[key] = decision;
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

  exportable(keys) {
    return keys.filter((key) => this.#decisions[key] && this.#decisions[key].choice !== "seen");
  }

  // Each export is a new file, and its name sorts after those before it, so that its rulings hold.
  export(keys, standardReason) {
    const blocks = keys.map((key) => this.#toml(key, standardReason));
    const stamp = new Date().toISOString().slice(0, 19).replace(/[-:]/g, "").replace("T", "-");
    const name = `decisions-${stamp}-${this.#entry}.toml`;
    const file = new Blob([["format = 1\n", ...blocks].join("\n")], { type: "application/toml" });
    Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: name }).click();
    for (const key of keys) this.#decisions[key].exported = true;
    this.#save();
    return name;
  }

  #toml(key, standardReason) {
    // A JSON string is a TOML string, once control characters and halves of surrogate pairs are out of it.
    const value = (item) => JSON.stringify(typeof item === "string" ? item.replace(/[\p{Cc}\p{Cs}]/gu, " ") : item);
    const { choice, reason } = this.#decisions[key];
    const onRecording = key === Rulings.RECORDING;
    const lines = ["[[ruling]]", `action = ${value(onRecording ? choice : "audio")}`, `call = ${value(this.#entry)}`];
    if (!onRecording) {
      const fields = Object.entries(JSON.parse(key)).map(([field, item]) => `${field} = ${value(item)}`);
      lines.push(`qso = { ${fields.join(", ")} }`, `verdict = ${value(choice)}`);
    }
    return [...lines, `reason = ${value(reason.trim() || standardReason(choice))}`, ""].join("\n");
  }

  #save() {
    try {
      localStorage.setItem(this.#storageKey, JSON.stringify(this.#decisions));
    } catch {
      this.saved = false;
    }
  }
}
