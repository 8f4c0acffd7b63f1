// What a player shows of its recording: a window with a spectrogram and its text, and the whole file as a strip.
import { ask, element, phrase } from "./server.js";

export const BOTH = 2; // in place of a channel's number: the two mixed
const TICK_STEPS_S = [1, 2, 5, 10, 15, 30, 60];
const TICK_GAP_PX = 70;
const TEXT_ROWS = 4; // more signals than that at once are a pile-up, and their text is a guess
const TEXT_DELAY_MS = 300; // the sound goes first, and a window that is only passed through is not decoded

function position(seconds) {
  const whole = Math.floor(seconds);
  const two = (value) => String(value).padStart(2, "0");
  return `${Math.floor(whole / 3600)}:${two(Math.floor(whole / 60) % 60)}:${two(whole % 60)}`;
}

const percent = (share) => `${(100 * share).toFixed(3)}%`;

export class TapeView {
  #root;
  #tape;
  #file;
  #startS;
  #lengthS;
  #turns = [];
  #asking = new AbortController();
  #resizing = new ResizeObserver(() => this.#file && (this.#drawAxis(), this.#drawText()));
  #soundIsReady;

  constructor(root, tape, audio) {
    this.#soundIsReady = new Promise((resolve) => {
      audio.addEventListener("seeked", resolve);
      setTimeout(resolve, TEXT_DELAY_MS);
    });
    this.#root = root;
    this.#tape = tape;
    this.#resizing.observe(this.#part(".axis"));
  }

  close() {
    this.#asking.abort();
    this.#resizing.disconnect();
  }

  complain(text) {
    this.#part(".trouble").textContent = text;
  }

  show(fileIndex, startS, lengthS) {
    const file = this.#tape.files[fileIndex];
    if (file === this.#file && startS === this.#startS && lengthS === this.#lengthS) return;
    if (file !== this.#file) this.#openFile(fileIndex);
    [this.#startS, this.#lengthS, this.#turns] = [startS, lengthS, []];
    const window = `start_s=${startS.toFixed(2)}&length_s=${lengthS.toFixed(2)}`;
    this.#drawPicture(`${file.picture}${file.picture.includes("?") ? "&" : "?"}${window}`);
    this.#part("[type=range]").value = startS;
    this.showWindow(startS, lengthS);
    this.#drawSpans(fileIndex);
    this.#drawAxis();
    this.#drawText();
    this.#fetchText(`${file.text}?${window}`);
  }

  showWindow(startS, lengthS) {
    const { durationS } = this.#file;
    Object.assign(this.#part(".window").style, { left: percent(startS / durationS), width: percent(lengthS / durationS) });
    this.#part("[type=range]").ariaValueText = position(startS);
    this.#showClock(startS);
  }

  showTime(timeS) {
    this.#part(".lanes").style.setProperty("--played", (timeS - this.#startS) / this.#lengthS);
    if (!this.#part("[type=range]").matches(":active")) this.#showClock(timeS);
  }

  #showClock(timeS) {
    const { durationS, startMinute } = this.#file;
    const logged = startMinute === null ? "" : ` · ≈ ${new Date((startMinute * 60 + timeS) * 1000).toISOString().slice(11, 16)}`;
    this.#part(".tape-time").textContent = `${position(timeS)} / ${position(durationS)}${logged}`;
  }

  #part(selector) {
    return this.#root.querySelector(selector);
  }

  #share(timeS) {
    return (timeS - this.#startS) / this.#lengthS;
  }

  #openFile(index) {
    const file = (this.#file = this.#tape.files[index]);
    const names = file.channels === 1 ? ["mono"] : ["left", "right"];
    const lanes = names.map((name, channel) => {
      const lane = this.#part("template").content.firstElementChild.cloneNode(true);
      lane.querySelector("button").textContent = phrase(name, this.#root);
      // One picture holds all the channels, one above another.
      Object.assign(lane.querySelector("img").style, { height: percent(names.length), top: percent(-channel) });
      return lane;
    });
    this.#part(".lanes").replaceChildren(...lanes);
    this.#part(".marks").replaceChildren(
      ...file.marks.map(([startS, , verdict]) => element("i", { className: verdict, style: `left:${percent(startS / file.durationS)}` })),
    );
    this.#part("[type=range]").max = Math.floor(file.durationS);
    this.#part("select").selectedIndex = index;
    this.complain("");
  }

  // The first picture waits a moment for the sound, which is decoded from the same file.
  async #drawPicture(address) {
    await this.#soundIsReady;
    for (const image of this.#root.querySelectorAll(".lane img")) image.src = address;
  }

  #drawSpans(fileIndex) {
    const { cue } = this.#tape;
    const place = (startS, endS) => `left:${percent(Math.max(0, this.#share(startS)))};right:${percent(Math.max(0, 1 - this.#share(endS)))}`;
    const isInView = (startS, endS) => this.#share(endS) > 0 && this.#share(startS) < 1;
    this.#root.querySelectorAll(".spans").forEach((spans, channel) => {
      const found = this.#file.marks.filter(([startS, endS, verdict, , , its]) => verdict === "found" && its === channel && isInView(startS, endS));
      const links = found.map(([startS, endS, , call, href]) => element("span", { className: "qso", style: place(startS, endS) }, element("a", { href, textContent: call })));
      const isCued = cue?.file === fileIndex && [channel, BOTH].includes(cue.channel) && isInView(cue.start_s, cue.end_s);
      spans.replaceChildren(...links, ...(isCued ? [element("i", { className: "cue", style: place(cue.start_s, cue.end_s) })] : []));
    });
  }

  #drawAxis() {
    const axis = this.#part(".axis");
    const stepS = TICK_STEPS_S.find((step) => (step / this.#lengthS) * axis.clientWidth >= TICK_GAP_PX) ?? TICK_STEPS_S.at(-1);
    const ticks = [];
    for (let timeS = Math.ceil(this.#startS / stepS) * stepS; this.#share(timeS) < 1; timeS += stepS) {
      ticks.push(element("span", { textContent: position(timeS), style: `left:${percent(this.#share(timeS))}` }));
    }
    axis.replaceChildren(...ticks);
  }

  // First what the check heard, which is at hand, and then all the Morse in the window, which must be decoded.
  async #fetchText(address) {
    this.#asking.abort();
    const { signal } = (this.#asking = new AbortController());
    try {
      for (const more of this.#tape.hasCw ? ["", "&cw=1"] : [""]) {
        await new Promise((resolve) => setTimeout(resolve, TEXT_DELAY_MS));
        this.#turns = await (await ask(address + more, { signal })).json();
        this.#drawText();
      }
    } catch {
      if (!signal.aborted) this.complain(phrase("untranscribed", this.#root));
    }
  }

  // Each word stands at its own time, as far as its letters fit. A transmission that would cover another drops a row.
  #drawText() {
    this.#root.querySelectorAll(".transcript").forEach((transcript, channel) => {
      const labels = this.#turns.filter((turn) => turn.channel === channel).map(({ start_s, end_s, own, words }) => {
        const widthOf = (fromS, toS) => `min-width:${((toS - fromS) / this.#lengthS) * transcript.clientWidth}px`;
        const spans = words.map(([word, fromS], at) => element("span", { textContent: `${word} `, style: widthOf(fromS, words[at + 1]?.[1] ?? end_s) }));
        return element("p", { className: own ? "own" : "", style: `left:${percent(this.#share(words[0]?.[1] ?? start_s))}` }, ...spans);
      });
      transcript.replaceChildren(...labels);
      const ends = [];
      const rows = labels.map(({ offsetLeft, offsetWidth }) => {
        const free = ends.findIndex((end) => end <= offsetLeft + 1);
        const row = free < 0 ? ends.length : free;
        ends[row] = offsetLeft + offsetWidth;
        return row;
      });
      labels.forEach((label, at) => (rows[at] < TEXT_ROWS ? label.style.setProperty("--row", rows[at]) : label.remove()));
      transcript.style.setProperty("--rows", Math.min(ends.length, TEXT_ROWS));
    });
  }
}
