// Plays and scrubs drawings. They carry their own SVG animation, and this only sets its time.
// With `data.beside`, the player stands beside the cycle diagram and follows a dragged slider.

// The angle of each player, by its key, so that it outlasts new settings. It is the angle on the
// plant's handwheel, as is the cycle diagram's. `data.handwheel` has its zero and direction.
const clocks = new Map();

// Shows the drawings in `data`, and gives the function that clears up.
function play({ data, key, parentElement, setStateValue }) {
  const player = parentElement.querySelector(".player");
  const playButton = player.querySelector("button");
  const scrubber = player.querySelector("input");
  const drawings = player.querySelector(".drawings");
  const isLive = Boolean(data.beside);
  const { titles = [], chosen = 0 } = data.beside ?? {};
  const clock = clocks.get(key) ?? { angle: 0, playing: false };
  clocks.set(key, clock);
  const [zero, direction] = data.handwheel ?? [0, 1];
  if (data.handwheel) scrubber.ariaLabel = "Handwheel angle";

  // The model's angle, by which the drawings are animated.
  function shaftAngle() {
    return (zero + direction * clock.angle + 360) % 360;
  }

  // Brings the drawings, the scrubber and the cycle diagram's line to the clock's angle.
  function showAngle() {
    const seconds = (shaftAngle() / 360) * data.seconds;
    const wholeDegrees = Math.round(clock.angle) % 360;
    drawings.querySelectorAll("svg").forEach((svg) => svg.setCurrentTime(seconds));
    scrubber.value = wholeDegrees;
    player.classList.toggle("turned", clock.angle !== 0);
    player.querySelector("output").textContent = `${wholeDegrees}°`;
    if (isLive) announce("pose", clock.angle);
  }

  // Puts new drawings in, at the same angle.
  function setDrawings(html) {
    drawings.innerHTML = html;
    drawings.querySelectorAll("svg").forEach((svg) => svg.pauseAnimations());
    showAngle();
  }

  // Turns the shaft by the time since the last frame, and asks for the next. Times are in ms.
  function advance(now, before = now) {
    const turns = (now - before) / 1000 / data.seconds;
    clock.angle = (clock.angle + direction * (turns % 1) * 360 + 360) % 360;
    showAngle();
    clock.frame = requestAnimationFrame((next) => advance(next, now));
  }

  // Starts or stops the clock.
  function setPlaying(playing) {
    clock.playing = playing;
    playButton.textContent = playing ? "Pause" : "Play";
    cancelAnimationFrame(clock.frame);
    if (playing) clock.frame = requestAnimationFrame(advance);
    showAngle();
  }

  // Stops at a shaft angle, in degrees.
  function stopAt(angle) {
    clock.angle = angle;
    setPlaying(false);
  }

  // Lists the whole drawing and its close-ups, if there is any to choose.
  function showChoices() {
    const choices = player.querySelector("select");
    if (player.shownTitles !== String(titles)) {
      player.shownTitles = String(titles);
      choices.replaceChildren(...titles.map((title) => new Option(title)));
    }
    choices.hidden = titles.length < 2;
    choices.selectedIndex = chosen;
    choices.onchange = () => setStateValue("view", { chosen: choices.selectedIndex });
  }

  const liveListeners = {
    ask(request) {
      request.drawing = chosen;
      request.zoom = data.zoom;
      request.angle = Math.round(shaftAngle());
    },
    frame(frame) {
      if (frame.drawing) setDrawings(frame.drawing);
    },
    release(changed) {
      if (!changed) setDrawings(data.drawings); // or else Python sends new ones
    },
    point(angle) {
      if (!clock.playing) stopAt(angle);
    },
  };

  player.classList.toggle("live", isLive);
  if (isLive) showChoices();
  if (data.zoom) offerZoom(player, data, (zoom) => setStateValue("view", { chosen, zoom }));
  listen(player, isLive ? liveListeners : {});
  playButton.onclick = () => setPlaying(!clock.playing);
  scrubber.oninput = () => stopAt(Number(scrubber.value));
  if (!isLive || !isDragging()) setDrawings(data.drawings);
  setPlaying(clock.playing);
  return () => {
    player.listening.abort();
    cancelAnimationFrame(clock.frame);
  };
}
