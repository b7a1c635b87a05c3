// The string, heard: one fading tone for each mode.

import {lowestRate, total} from "./motion-sum.js"

export const PITCH = 220 // of the lowest mode, in Hz
const HIGHEST = 9000
const SECONDS = 3

let speaker = null
let voice = null

export function hush() {
  voice?.gain.setTargetAtTime(0, speaker.currentTime, 0.02)
  voice = null
}

/** Each tone is as loud as its mode is fast: the coefficient times the frequency. */
export function sound(rates, coefficients) {
  hush()
  speaker ??= new AudioContext()
  speaker.resume()
  const lowest = lowestRate(rates)
  const tones = rates
    .map((rate, n) => [Math.sqrt(rate / lowest), Math.abs(coefficients[n])])
    .map(([ratio, size]) => ({ratio, loudness: ratio * size}))
    .filter(({ratio, loudness}) => loudness > 0 && ratio * PITCH < HIGHEST)
  const whole = total(tones.map(({loudness}) => loudness))
  const now = speaker.currentTime
  voice = new GainNode(speaker, {gain: 0})
  voice.gain.setTargetAtTime(0.35, now, 0.003)
  voice.connect(speaker.destination)
  for (const {ratio, loudness} of tones.filter((tone) => tone.loudness > 1e-4 * whole)) {
    const tone = new OscillatorNode(speaker, {frequency: PITCH * ratio})
    const fade = new GainNode(speaker, {gain: loudness / whole})
    fade.gain.setTargetAtTime(0, now, SECONDS / 6 / ratio ** 0.4)
    tone.connect(fade).connect(voice)
    tone.start(now)
    tone.stop(now + SECONDS)
  }
}
