// The theme and the sound, which this browser remembers.

import { find, setAttribute, setIcon } from "./dom.js";

const THEME = "moveup.theme";
const SOUND = "moveup.sound";
const NEW_MOVE_HZ = [660, 880];
const TROUBLE_HZ = [440, 330, 220];
const NOTE_S = 0.16;

/** It follows the system until somebody chooses. */
export function mountTheme() {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const theme = () => localStorage.getItem(THEME) ?? (system.matches ? "dark" : "light");
  function apply() {
    document.documentElement.dataset.theme = theme();
    setAttribute(find("#theme"), "aria-pressed", theme() === "dark");
    dispatchEvent(new Event("themechange"));
  }
  system.addEventListener("change", apply);
  find("#theme").addEventListener("click", () => {
    localStorage.setItem(THEME, theme() === "dark" ? "light" : "dark");
    apply();
  });
  apply();
}

/** A rising chime for a new move, a falling one for trouble.
 * @param {import("./store.js").Store} store */
export function mountSound(store) {
  const button = find("#sound");
  const isOn = () => localStorage.getItem(SOUND) === "on";
  /** @type {AudioContext | undefined} */
  let audio;

  /** @param {number[]} notes */
  function play(notes) {
    if (!isOn()) return;
    audio ??= new AudioContext();
    // A browser stays mute until the page has been touched, and would save the notes up.
    if (navigator.userActivation?.hasBeenActive === false) return;
    void audio.resume();
    for (const [index, frequency] of notes.entries()) {
      const start_s = audio.currentTime + index * NOTE_S;
      const [tone, volume] = [new OscillatorNode(audio, { frequency }), new GainNode(audio)];
      volume.gain.setValueAtTime(0.2, start_s).exponentialRampToValueAtTime(0.001, start_s + 0.4);
      tone.connect(volume).connect(audio.destination);
      tone.onended = () => volume.disconnect();
      tone.start(start_s);
      tone.stop(start_s + 0.4);
    }
  }

  function draw() {
    setAttribute(button, "aria-pressed", isOn());
    setIcon(button, isOn() ? "sound" : "mute");
  }

  button.addEventListener("click", () => {
    localStorage.setItem(SOUND, isOn() ? "off" : "on");
    draw();
    play(NEW_MOVE_HZ);
  });
  draw();

  let before = store.state;
  store.watch((state) => {
    const known = new Set(before.picture.moves.map((move) => move.id));
    if (inTrouble(state) && !inTrouble(before)) play(TROUBLE_HZ);
    else if (state.picture.moves.some((move) => !known.has(move.id))) play(NEW_MOVE_HZ);
    before = state;
  });
}

/** @param {import("./types.js").State} state */
function inTrouble({ lost, picture }) {
  return lost || !picture.ready || picture.feed_silent;
}
