// Plays one case's clip, a channel at a time, and moves the playhead over its spectrograms.

class Player {
  audio = document.body.appendChild(new Audio());
  #panel = null;
  #frame;
  #spans = []; // that are still to be played, in the clip's own time; with none it plays to its end

  constructor({ onChange, onError }) {
    for (const type of ["play", "pause", "emptied", "ratechange"]) this.audio.addEventListener(type, onChange);
    for (const type of ["play", "seeking", "timeupdate"]) this.audio.addEventListener(type, () => this.#draw());
    this.audio.addEventListener("error", onError);
    document.addEventListener("click", (event) => this.#click(event));
  }

  get loaded() {
    return Boolean(this.#panel);
  }

  // `panel` is a case's .player element, or null when the case has no clip. `spans` are in the recording's time.
  load(panel, spans = []) {
    this.audio.pause();
    this.#panel = panel;
    this.#spans = panel ? spans.map((span) => span.map((timeS) => Math.max(0, timeS - panel.dataset.start))) : [];
    if (panel) this.#use(Math.min(Number(panel.dataset.channel), this.#channels().length - 1), this.#spans[0]?.[0] ?? 0);
  }

  play() {
    // The promise fails when the judge moves on before the clip has started; a bad file raises "error" as well.
    if (this.#panel) this.audio.play().catch(() => {});
  }

  toggle() {
    if (this.audio.paused) this.play();
    else this.audio.pause();
  }

  // The rate stays from clip to clip, and the browser keeps the pitch.
  toggleRate(rate) {
    this.audio.playbackRate = this.audio.defaultPlaybackRate = this.audio.playbackRate === rate ? 1 : rate;
  }

  // Carries on from the same moment, so that the two radios can be compared.
  playChannel(index, fromS = this.audio.ended ? 0 : this.audio.currentTime) {
    if (!this.#channels()[index]) return;
    this.#use(index, fromS);
    this.play();
  }

  playFrom(seconds) {
    if (!this.#panel) return;
    this.#spans = [];
    this.audio.currentTime = Math.max(0, seconds);
    this.play();
  }

  #channels() {
    return [...(this.#panel?.querySelectorAll(".channel") ?? [])];
  }

  #use(index, fromS) {
    const channels = this.#channels();
    channels.forEach((channel, other) => channel.querySelector("button").setAttribute("aria-pressed", other === index));
    if (this.audio.getAttribute("src") !== channels[index].dataset.sound) this.audio.src = channels[index].dataset.sound;
    this.audio.currentTime = fromS;
    this.#draw();
  }

  #click(event) {
    const index = this.#channels().indexOf(event.target.closest(".channel"));
    if (index < 0) return;
    const box = event.target.closest(".spectrogram")?.getBoundingClientRect();
    this.playChannel(index, box && ((event.clientX - box.left) / box.width) * this.#panel.dataset.length);
  }

  #draw() {
    if (this.audio.currentTime >= this.#spans[0]?.[1]) {
      this.#spans.shift();
      if (this.#spans.length) this.audio.currentTime = Math.max(this.audio.currentTime, this.#spans[0][0]);
      else this.audio.pause();
    }
    this.#panel?.style.setProperty("--played", this.audio.currentTime / this.#panel.dataset.length);
    cancelAnimationFrame(this.#frame);
    if (!this.audio.paused) this.#frame = requestAnimationFrame(() => this.#draw());
  }
}
