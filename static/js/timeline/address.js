/** The stretch that a link asks for with #start=1.2&end=1.5, if it lies in the recording. */
export function askedSpan(duration) {
  const asked = new URLSearchParams(location.hash.slice(1));
  const [start, end] = ["start", "end"].map((name) => parseFloat(asked.get(name)));
  return start >= 0 && start < end && start < duration ? [start, Math.min(end, duration)] : undefined;
}
