// The drawings carry their own animation. This sets its clock, which outlasts new settings.
const clocks = new Map();

function play({ data, key, parentElement, setStateValue }) {
  const player = parentElement.querySelector(".player");
  const find = (selector) => player.querySelector(selector);
  const [button, scrubber, place] = [find("button"), find("input"), find(".drawings")];
  const clock = clocks.get(key) ?? { angle: 0, playing: false };
  clocks.set(key, clock);
  player.classList.toggle("live", Boolean(data.beside));

  function show() {
    place.querySelectorAll("svg").forEach((it) => it.setCurrentTime((clock.angle / 360) * data.seconds));
    scrubber.value = Math.round(clock.angle) % 360;
    player.classList.toggle("turned", clock.angle !== 0);
    find("output").textContent = `${Math.round(clock.angle) % 360}°`;
    if (data.beside) tell("pose", clock.angle);
  }

  function put(drawings) {
    place.innerHTML = drawings;
    place.querySelectorAll("svg").forEach((drawing) => drawing.pauseAnimations());
    show();
  }

  function advance(now, before = now) {
    clock.angle = (clock.angle + ((now - before) / 1000 / data.seconds) * 360) % 360;
    show();
    clock.frame = requestAnimationFrame((next) => advance(next, now));
  }

  function setPlaying(playing) {
    clock.playing = playing;
    button.textContent = playing ? "Pause" : "Play";
    cancelAnimationFrame(clock.frame);
    if (playing) clock.frame = requestAnimationFrame(advance);
    show();
  }

  function pose(angle) {
    clock.angle = angle;
    setPlaying(false);
  }

  const { titles = [], chosen } = data.beside ?? {};
  if (player.titles !== String(titles)) {
    player.titles = String(titles);
    const choice = (title) => Object.assign(document.createElement("button"), { textContent: title });
    find(".choices").replaceChildren(...(titles.length > 1 ? titles.map(choice) : []));
  }
  [...find(".choices").children].forEach((choice, index) => {
    choice.ariaPressed = String(index === chosen);
    choice.onclick = () => setStateValue("chosen", index);
  });
  const following = {
    ask: (request) => Object.assign(request, { drawing: chosen, angle: Math.round(clock.angle) }),
    frame: (frame) => frame.drawing && put(frame.drawing),
    release: (changed) => changed || put(data.drawings),
    point: (angle) => clock.playing || pose(angle),
  };
  listen(player, data.beside ? following : {});
  button.onclick = () => setPlaying(!clock.playing);
  scrubber.oninput = () => pose(Number(scrubber.value));
  if (!data.beside || !isDragging()) put(data.drawings);
  setPlaying(clock.playing);
  return () => {
    player.listening.abort();
    cancelAnimationFrame(clock.frame);
  };
}
