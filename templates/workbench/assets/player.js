// Plays a station's whole recording, one channel or both. The picture shows a window that follows the sound.
import { phrase } from "./server.js";
import { BOTH, TapeView } from "./tape-view.js";

const SLOW_RATE = 0.7; // brings 40 WPM under 30
const FAST_RATE = 1.5; // for the two minutes around a QSO that was not found
const LOUDER_GAIN = 5;
const LEAD_S = 1; // of sound before a QSO
const MARGIN_S = 2; // of picture around it
const VIEW_S = { least: 5, qso: 16, usual: 30, most: 240 };

const clamp = (value, least, most) => Math.max(least, Math.min(value, most));

export class TapePlayer extends HTMLElement {
  static #last = null; // the one that the keys work on
  static #rate = 1; // stays from case to case
  static #wantsBoth = false; // and so does this, for a station with its sidetone on a channel of its own
  static #context;

  #audio = new Audio();
  #tape;
  #view;
  #file = 0;
  #channel = BOTH;
  #startS = 0;
  #lengthS = VIEW_S.usual;
  #stopAtS = null; // a QSO ends by itself; the judge may then play on
  #spans = []; // of the cue, that are still to be played
  #gain;
  #frame;

  static current() {
    return TapePlayer.#last?.isConnected ? TapePlayer.#last : document.querySelector("tape-player");
  }

  connectedCallback() {
    this.#tape = JSON.parse(this.dataset.tape);
    this.#view = new TapeView(this, this.#tape, this.#audio);
    this.append(this.#audio);
    this.#audio.preload = "metadata";
    this.#audio.defaultPlaybackRate = TapePlayer.#rate;
    for (const type of ["play", "pause", "emptied", "ratechange"]) this.#audio.addEventListener(type, () => this.#showButtons());
    for (const type of ["play", "timeupdate"]) this.#audio.addEventListener(type, () => this.#follow());
    this.#audio.addEventListener("error", () => this.#view.complain(phrase("unplayable", this)));
    this.#audio.addEventListener("ended", () => this.#tape.files[this.#file + 1] && (this.#openFile(this.#file + 1), this.#play()));
    this.addEventListener("click", (event) => this.#click(event));
    this.querySelector("select").addEventListener("change", ({ target }) => this.#openFile(target.selectedIndex));
    const slider = this.querySelector("[type=range]");
    slider.addEventListener("input", () => this.#view.showWindow(Number(slider.value), this.#lengthS));
    slider.addEventListener("change", () => this.#moveTo(Number(slider.value)));
    this.#toCue();
  }

  disconnectedCallback() {
    this.#audio.pause();
    this.#audio.removeAttribute("src");
    this.#audio.load(); // lets go of the connection
    this.#view.close();
  }

  playCue() {
    this.#toCue();
    this.#play();
  }

  restart() {
    this.playCue();
  }

  toggle() {
    if (this.#audio.paused) this.#play();
    else this.#audio.pause();
  }

  skip(seconds) {
    this.#seek(this.#audio.currentTime + seconds);
    this.#play();
  }

  // Carries on from the same moment, so that the two radios can be compared.
  playChannel(channel, fromS = this.#audio.currentTime) {
    TapePlayer.#wantsBoth = channel === BOTH;
    this.#load(channel, fromS);
    this.#play();
  }

  both() {
    this.playChannel(BOTH);
  }

  slower() {
    this.#toggleRate(SLOW_RATE);
  }

  faster() {
    this.#toggleRate(FAST_RATE);
  }

  louder() {
    if (!this.#gain) {
      const context = (TapePlayer.#context ??= new AudioContext());
      this.#gain = context.createMediaElementSource(this.#audio).connect(context.createGain());
      this.#gain.connect(context.destination);
    }
    this.#gain.gain.value = this.#gain.gain.value > 1 ? 1 : LOUDER_GAIN;
    this.#showButtons();
  }

  earlier() {
    this.#moveTo(this.#startS - this.#lengthS / 2);
  }

  later() {
    this.#moveTo(this.#startS + this.#lengthS / 2);
  }

  closer() {
    this.#zoom(1 / 2);
  }

  wider() {
    this.#zoom(2);
  }

  #toCue() {
    const { cue } = this.#tape;
    if (!cue) return this.#openFile(0, Math.max(0, (this.#tape.files[0].marks[0]?.[0] ?? 0) - MARGIN_S));
    this.#file = cue.file;
    this.#lengthS = clamp(cue.end_s - cue.start_s + 2 * MARGIN_S, VIEW_S.qso, VIEW_S.most);
    const [first, ...rest] = cue.spans;
    this.#load(TapePlayer.#wantsBoth ? BOTH : cue.channel, first?.[0] ?? Math.max(0, cue.start_s - LEAD_S));
    this.#show(cue.start_s - MARGIN_S);
    this.#spans = rest;
    this.#stopAtS = first?.[1] ?? this.#startS + this.#lengthS - MARGIN_S / 4;
  }

  #openFile(file, startS = 0) {
    this.#file = file;
    this.#load(this.#channel, 0);
    this.#moveTo(startS);
  }

  #load(channel, fromS) {
    const source = `${this.#tape.files[this.#file].sound}&channel=${channel}`;
    if (this.#audio.getAttribute("src") !== source) this.#audio.src = source;
    this.#channel = channel;
    this.#audio.currentTime = fromS;
    this.#showButtons();
  }

  #play() {
    if (TapePlayer.#last !== this) TapePlayer.#last?.#audio.pause();
    TapePlayer.#last = this;
    // It fails when the judge moves on before the sound has started; a bad file raises "error" as well.
    this.#audio.play().catch(() => {});
  }

  #seek(timeS) {
    this.#audio.currentTime = clamp(timeS, 0, this.#tape.files[this.#file].durationS);
    if (timeS > this.#stopAtS) this.#stopAtS = null;
  }

  #moveTo(startS) {
    this.#stopAtS = null;
    this.#seek(startS);
    this.#show(startS);
  }

  #zoom(factor) {
    this.#lengthS = clamp(this.#lengthS * factor, VIEW_S.least, VIEW_S.most);
    this.#show(this.#audio.currentTime - this.#lengthS / 3);
  }

  #show(startS) {
    this.#startS = clamp(startS, 0, this.#tape.files[this.#file].durationS - this.#lengthS);
    this.#view.show(this.#file, this.#startS, this.#lengthS);
    this.#view.showTime(this.#audio.currentTime);
    this.#showButtons();
  }

  #follow() {
    const timeS = this.#audio.currentTime;
    if (this.#stopAtS !== null && timeS >= this.#stopAtS) {
      const [startS, endS = null] = this.#spans.shift() ?? [];
      this.#stopAtS = endS;
      if (endS === null) this.#audio.pause();
      else this.#audio.currentTime = Math.max(startS, timeS);
    } else if (this.isConnected && (timeS < this.#startS - 0.1 || timeS > this.#startS + this.#lengthS)) {
      this.#show(timeS - this.#lengthS / 10);
    }
    this.#view.showTime(timeS);
    cancelAnimationFrame(this.#frame);
    if (!this.#audio.paused) this.#frame = requestAnimationFrame(() => this.#follow());
  }

  #toggleRate(rate) {
    TapePlayer.#rate = this.#audio.playbackRate === rate ? 1 : rate;
    this.#audio.playbackRate = this.#audio.defaultPlaybackRate = TapePlayer.#rate;
  }

  #showButtons() {
    const { paused, playbackRate } = this.#audio;
    const isMono = this.#tape.files[this.#file].channels === 1;
    const isBoth = isMono || this.#channel === BOTH;
    this.querySelector("[data-does=both]").hidden = isMono;
    const pressed = { toggle: !paused, both: isBoth, slower: playbackRate < 1, faster: playbackRate > 1, louder: this.#gain?.gain.value > 1 };
    for (const [does, isPressed] of Object.entries(pressed)) this.querySelector(`[data-does=${does}]`).ariaPressed = isPressed;
    this.querySelectorAll(".channel-name").forEach((button, channel) => (button.ariaPressed = isBoth || channel === this.#channel));
  }

  #click({ target, clientX }) {
    const does = target.closest("[data-does]")?.dataset.does;
    if (does) return this[does]();
    const channel = [...this.querySelectorAll(".lane")].indexOf(target.closest(".lane"));
    if (channel < 0 || target.closest("a")) return;
    if (target.closest(".channel-name")) return this.playChannel(channel);
    const box = target.closest(".lane").getBoundingClientRect();
    this.playChannel(this.#channel === BOTH ? BOTH : channel, this.#startS + ((clientX - box.left) / box.width) * this.#lengthS);
  }
}

customElements.define("tape-player", TapePlayer);

// A link that says "Play" leads here. A reload should not play again.
if (location.hash === "#play") {
  history.replaceState(null, "", location.pathname + location.search);
  TapePlayer.current()?.playCue();
}
