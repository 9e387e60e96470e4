// The drawings carry their own animation. This sets its clock, which outlasts new settings.
const clocks = new Map();

export default function ({ data, key, parentElement }) {
  const find = (selector) => parentElement.querySelector(selector);
  const [button, scrubber] = [find("button"), find("input")];
  const clock = clocks.get(key) ?? { angle: 0, playing: false };
  clocks.set(key, clock);
  cancelAnimationFrame(clock.frame);

  find(".drawings").innerHTML = data.drawings;
  const drawings = parentElement.querySelectorAll("svg");
  drawings.forEach((drawing) => drawing.pauseAnimations());

  function show() {
    drawings.forEach((drawing) => drawing.setCurrentTime((clock.angle / 360) * data.seconds));
    scrubber.value = Math.floor(clock.angle);
    find("output").textContent = `${Math.floor(clock.angle)}°`;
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

  button.onclick = () => setPlaying(!clock.playing);
  scrubber.oninput = () => {
    clock.angle = Number(scrubber.value);
    setPlaying(false);
  };
  setPlaying(clock.playing);
  return () => cancelAnimationFrame(clock.frame);
}
