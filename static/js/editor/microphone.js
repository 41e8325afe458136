// The microphone's own samples. MediaRecorder would compress them.

// With the browsers' defaults a steady tone comes out about 17 dB weaker.
const PROCESSING = { echoCancellation: "echo cancellation", noiseSuppression: "noise suppression", autoGainControl: "automatic gain" };
const REFUSALS = {
  NotAllowedError: "The browser was not allowed to use the microphone; allow it in the address bar and try again.",
  NotFoundError: "No microphone was found; plug one in and try again.",
  NotReadableError: "Another program is using the microphone; close it and try again.",
};

/** Calls `onsamples` with each block, and `onended` if the device goes away. */
export async function openMicrophone(deviceId, onsamples, onended) {
  if (!navigator.mediaDevices) throw new Error("Browsers give the microphone only on HTTPS or on localhost; open toneweb there.");
  const off = Object.fromEntries(Object.keys(PROCESSING).map((name) => [name, false]));
  const stream = await navigator.mediaDevices.getUserMedia({ audio: { ...off, channelCount: 1, ...(deviceId && { deviceId: { exact: deviceId } }) } }).catch((error) => {
    throw new Error(REFUSALS[error.name] ?? `The microphone could not be opened (${error.name}).`);
  });
  const [track] = stream.getAudioTracks();
  const settings = track.getSettings();
  track.onended = onended;
  // At the device's own rate nothing is resampled.
  const context = new AudioContext({ sampleRate: settings.sampleRate });
  await context.audioWorklet.addModule(new URL("capture.js", import.meta.url));
  const capture = new AudioWorkletNode(context, "capture");
  capture.port.onmessage = ({ data }) => onsamples(data);
  context.createMediaStreamSource(stream).connect(capture).connect(context.destination);
  await context.resume();
  return {
    rate: context.sampleRate,
    deviceId: settings.deviceId,
    processing: Object.keys(PROCESSING).filter((name) => settings[name]).map((name) => PROCESSING[name]),
    close() {
      track.stop();
      return context.close();
    },
  };
}

/** Blocks of samples as a mono WAV file of 32-bit floats. */
export function wav(blocks, rate) {
  const size = blocks.reduce((sum, block) => sum + block.byteLength, 0);
  const words = (...values) => new Uint32Array(values);
  const halves = (...values) => new Uint16Array(values);
  const header = ["RIFF", words(36 + size), "WAVEfmt ", words(16), halves(3, 1), words(rate, 4 * rate), halves(4, 32), "data", words(size)];
  return new Blob([...header, ...blocks], { type: "audio/wav" });
}
