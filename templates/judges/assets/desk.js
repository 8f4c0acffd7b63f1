// The listening desk: the queue, the keys, and the count of what is missing as the judge rules.
(() => {
  const SEEK_S = 3; // about one call and exchange in CW
  const LONG_SEEK_S = 15; // about one QSO
  const SLOW_RATE = 0.7; // brings 40 WPM under 30
  const FAST_RATE = 1.5; // for the two minutes around a QSO that was not found
  const byId = (id) => document.getElementById(id);
  const desk = byId("desk");
  const phrase = (name) => desk.getAttribute(`data-${name}`);
  const tell = (text) => (byId("message").textContent = text);

  const cases = [...desk.querySelectorAll(".case")];
  const marks = new Map(cases.map((item) => [item.id, []])); // each case's line in the queue and tick on the timeline
  for (const mark of desk.querySelectorAll("[data-case]")) marks.get(mark.dataset.case).push(mark);

  // What the results hold now, by key.
  const standing = new Map(cases.map(({ dataset }) => [dataset.key, `${dataset.queue} ${dataset.verdict} ${dataset.ruling}`]));
  standing.set(Rulings.RECORDING, byId("recording").dataset.ruled);
  const rulings = new Rulings(desk, desk.dataset.entry);
  const exportable = () => rulings.exportable([...standing.keys()]);
  const unexported = () => exportable().filter((key) => !rulings.get(key).exported);
  const decisionOn = (item) => rulings.get(item.dataset.key);
  const isOpen = (item) => !decisionOn(item) && !["ruled", "drawn"].includes(item.dataset.queue);
  const verdictOn = (item) => decisionOn(item)?.choice ?? (item.dataset.queue === "ruled" ? item.dataset.verdict : "");
  const plan = desk.dataset.plan && new Plan(JSON.parse(desk.dataset.plan), (id) => verdictOn(byId(id)));
  const isInPlan = () => desk.classList.contains("in-plan");
  const nextDrawn = () => byId(plan.state().left[0]?.id);

  const player = new Player({ onChange: () => showControls(), onError: () => tell(phrase("says-unplayable")) });
  const undoable = [];
  let current;

  function decide(key, choice, reason) {
    rulings.set(key, choice ? { choice, reason, over: standing.get(key), exported: false } : undefined);
    show();
  }

  function select(item, { play = byId("autoplay").checked } = {}) {
    if (!item) return;
    for (const [one, isCurrent] of [[current, false], [item, true]]) {
      one?.classList.toggle("current", isCurrent);
      for (const mark of marks.get(one?.id) ?? []) mark.ariaCurrent = isCurrent ? "true" : null;
    }
    current = item;
    history.replaceState(null, "", `?case=${item.id}`);
    const line = marks.get(item.id).at(-1);
    const queue = line.closest(".queue");
    queue.scrollTop = line.offsetTop - queue.clientHeight / 2;
    byId("reason").value = decisionOn(item)?.reason ?? "";
    player.load(item.querySelector(".player"), isInPlan() ? plan.spansOf(item.id) : []);
    if (play) player.play();
    showControls();
  }

  function rule(verdict) {
    const isFinding = current.dataset.queue === "finding";
    if (!current.dataset.key || (isFinding && verdict !== "found")) return;
    undoable.push([current, decisionOn(current)]);
    decide(current.dataset.key, isFinding ? "seen" : verdict, byId("reason").value);
    const index = cases.indexOf(current);
    const next = isInPlan() ? nextDrawn() : [...cases.slice(index), ...cases.slice(0, index)].find(isOpen);
    if (next) select(next, isInPlan() ? { play: true } : {});
    else player.audio.pause();
  }

  function togglePlan() {
    byId("follow-plan").ariaPressed = desk.classList.toggle("in-plan");
    if (isInPlan()) select(nextDrawn(), { play: true });
  }

  function showPlan() {
    const { heard, left, leftS, end } = plan.state();
    const figures = [heard, heard + left.length, Math.ceil(leftS / 60)];
    const sentence = byId("plan").getAttribute(`data-says-${end || "left"}`);
    byId("plan").querySelector("b").textContent = sentence.replaceAll("{}", () => figures.shift());
    Object.assign(byId("plan").querySelector("progress"), { max: heard + left.length, value: heard });
  }

  // Takes back the last ruling of this sitting or, when there is none, the one on the case in view.
  function undo() {
    const [item, before] = undoable.pop() ?? [current, undefined];
    if (decisionOn(item)?.exported) tell(phrase("says-already-exported"));
    decide(item.dataset.key, before?.choice, before?.reason);
    select(item, { play: false });
  }

  // The new rulings or, when there are none, all that no run has applied, in case a file was lost.
  function exportRulings() {
    const keys = unexported().length ? unexported() : exportable();
    if (!keys.length) return;
    tell(`${phrase("says-exported")} ${rulings.export(keys, byId("judge")?.value.trim())}`);
    show();
  }

  function show() {
    const counts = { found: 0, missing: Number(desk.dataset.missing), unclear: Number(desk.dataset.unclear) };
    for (const item of cases) {
      const choice = decisionOn(item)?.choice ?? "";
      if (choice in counts) {
        counts[item.dataset.verdict] -= 1;
        counts[choice] += 1;
      }
      for (const mark of marks.get(item.id)) mark.dataset.decided = choice;
      marks.get(item.id).at(-1).querySelector("em").textContent = choice && phrase(`says-${choice}`);
    }
    showShares(counts);
    if (plan) showPlan();
    showControls();
    byId("unexported").textContent = unexported().length;
    byId("export").disabled = !exportable().length;
    desk.querySelector(`[name=recording][value="${rulings.get(Rulings.RECORDING)?.choice ?? ""}"]`).checked = true;
    if (!rulings.saved) tell(phrase("says-unsaved"));
  }

  function showShares(counts) {
    const share = (verdict) => counts[verdict] / (Number(desk.dataset.total) || 1);
    for (const verdict of ["missing", "unclear"]) {
      byId(`${verdict}-count`).textContent = counts[verdict];
      desk.querySelector(".meter").style.setProperty(`--${verdict}`, 100 * share(verdict));
    }
    const format = { style: "percent", maximumFractionDigits: 2 };
    byId("missing-share").textContent = share("missing").toLocaleString(document.documentElement.lang, format);
  }

  function showControls() {
    if (!current) return;
    const choice = decisionOn(current)?.choice;
    desk.querySelector(".controls").classList.toggle("on-finding", current.dataset.queue === "finding");
    byId("play").disabled = byId("slow").disabled = byId("fast").disabled = !player.loaded;
    byId("confirm").disabled = byId("strike").disabled = byId("doubt").disabled = !current.dataset.key;
    byId("play").ariaPressed = !player.audio.paused;
    byId("slow").ariaPressed = player.audio.playbackRate < 1;
    byId("fast").ariaPressed = player.audio.playbackRate > 1;
    byId("confirm").ariaPressed = choice === "found" || choice === "seen";
    byId("strike").ariaPressed = choice === "missing";
    byId("doubt").ariaPressed = choice === "unclear";
  }

  const actions = {
    play: () => player.toggle(),
    slow: () => player.toggleRate(SLOW_RATE),
    fast: () => player.toggleRate(FAST_RATE),
    confirm: () => rule("found"),
    strike: () => rule("missing"),
    doubt: () => rule("unclear"),
    undo,
  };
  const move = (step) => select(cases[cases.indexOf(current) + step]);
  const seek = (sign, { shiftKey }) => player.playFrom(player.audio.currentTime + sign * (shiftKey ? LONG_SEEK_S : SEEK_S));
  // By the key's place on the keyboard, so that they work in the Russian layout too.
  const caseKeys = {
    Space: actions.play,
    KeyT: actions.slow,
    KeyF: actions.fast,
    KeyC: actions.confirm,
    KeyS: actions.strike,
    KeyX: actions.doubt,
    KeyU: actions.undo,
    KeyR: () => byId("reason").focus(),
    ArrowDown: () => move(1),
    ArrowUp: () => move(-1),
    ArrowLeft: (event) => seek(-1, event),
    ArrowRight: (event) => seek(1, event),
    Digit0: () => player.playFrom(0),
    Digit1: () => player.playChannel(0),
    Digit2: () => player.playChannel(1),
  };
  const keys = { KeyE: exportRulings, ...(cases.length ? caseKeys : {}), ...(plan ? { KeyP: togglePlan } : {}) };

  document.addEventListener("keydown", (event) => {
    if (event.target.matches("input[type=text]")) {
      if (event.key === "Enter" || event.key === "Escape") event.target.blur();
      return;
    }
    const action = keys[event.code.replace("Numpad", "Digit")];
    const belongsToControl = event.target.matches(event.code === "Space" ? "input, button" : "[type=radio]");
    if (!action || belongsToControl || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    // A key held down must not rule on a run of QSOs that nobody heard.
    if (!event.repeat || event.code.startsWith("Arrow")) action(event);
  });

  desk.addEventListener("click", (event) => {
    // After a click of the mouse, Space must go on playing the clip rather than press that button again.
    if (event.detail) event.target.closest("button, [type=checkbox], [type=radio]")?.blur();
    const mark = event.target.closest("[data-case]");
    if (mark) {
      event.preventDefault();
      select(byId(mark.dataset.case));
    }
  });

  byId("export").addEventListener("click", exportRulings);
  byId("follow-plan")?.addEventListener("click", togglePlan);
  if (byId("judge")) byId("judge").value = Rulings.typedName;
  byId("judge")?.addEventListener("input", ({ target }) => (Rulings.typedName = target.value));
  byId("recording").addEventListener("input", () => {
    decide(Rulings.RECORDING, desk.querySelector("[name=recording]:checked").value, byId("recording-reason").value);
  });
  window.addEventListener("storage", () => {
    rulings.load();
    show();
  });

  desk.classList.add("live");
  rulings.settle(standing);
  byId("recording-reason").value = rulings.get(Rulings.RECORDING)?.reason ?? "";
  if (cases.length) {
    for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
    byId("reason").addEventListener("input", ({ target }) => {
      if (decisionOn(current)) decide(current.dataset.key, decisionOn(current).choice, target.value);
    });
    const asked = cases.find((item) => item.id === new URLSearchParams(location.search).get("case"));
    select(asked ?? cases.find(isOpen) ?? cases[0], { play: false });
  }
  show();
})();
