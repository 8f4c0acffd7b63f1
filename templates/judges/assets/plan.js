// Follows the random sample that settles a recording, by the tables that the run worked out for it.

class Plan {
  #data;
  #verdictOn;

  // `verdictOn` gives a judge's verdict on a case by its id, or nothing while no judge has heard it.
  constructor(data, verdictOn) {
    this.#data = data;
    this.#verdictOn = verdictOn;
  }

  spansOf(id) {
    return this.#data.draws.find((draw) => draw.id === id)?.spans;
  }

  // `end` is "accepted", "rejected" or "exhausted"; until then `left` are the draws still to hear, if all are there.
  state() {
    const { draws, first, acceptAt, refuseWithin } = this.#data;
    const verdicts = draws.map(({ id }) => this.#verdictOn(id));
    const among = (count, ...wanted) => verdicts.slice(0, count).filter((verdict) => wanted.includes(verdict)).length;
    let heard = 0;
    while (verdicts[heard]) {
      heard += 1;
      if (heard >= acceptAt[among(heard, "missing", "unclear")]) return { heard, left: [], end: "accepted" };
      if (heard <= refuseWithin[among(heard, "missing")]) return { heard, left: [], end: "rejected" };
      if (among(heard, "missing") >= refuseWithin.length) return { heard, left: [], end: "exhausted" };
    }
    // A QSO further on may have been heard out of turn, and found missing.
    let reach = heard;
    for (let needed; (needed = acceptAt[among(reach, "missing", "unclear")] ?? draws.length) > reach; ) reach = needed;
    const left = draws.slice(heard, Math.max(reach, heard + 1)).filter(({ id }) => !this.#verdictOn(id));
    left.sort((one, other) => (other.id === first) - (one.id === first));
    const leftS = left.flatMap(({ spans }) => spans).reduce((sum, [startS, endS]) => sum + endS - startS, 0);
    return { heard: among(reach, "found", "missing", "unclear"), left, leftS, end: left.length ? "" : "exhausted" };
  }
}
