// Numbers as words and colours.

// A blue that darkens with the load, so that its order survives every kind of colour blindness.
const RAMP = ["#a8c6d6", "#45b0b8", "#2a7fc0", "#3946a8", "#1a1040"];
const OVERLOAD = "#f0600f";
const DOWN = "#7d8696";
const FULL = 1 + 1e-6;

function number(value) {
  const digits = Math.abs(value) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 };
  return value.toLocaleString("en-US", digits);
}

// As `rate_in` writes it: never in a unit that the input did not state.
function rateWriter(inMbps) {
  const units = [["T", 1e6], ["G", 1e3], ["M", 1]];
  return (value) => {
    if (!inMbps) return `${number(value)} unit${number(value) === "1" ? "" : "s"}`;
    const [prefix, size] = units.find(([, least]) => value >= least * (1 - 5e-5)) ?? (value ? ["k", 1e-3] : units[2]);
    return `${number(value / size)} ${prefix}bit/s`;
  };
}

function percent(share) {
  if (share > 0 && share < 0.001) return `${Number((100 * share).toPrecision(2))}%`;
  return `${(100 * share).toFixed(share > FULL && share < 1.0005 ? 4 : 1)}%`;
}

const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const capitalized = (text) => text[0].toUpperCase() + text.slice(1);

function listed(names, limit) {
  if (names.length > limit) return `${names.slice(0, limit).join(", ")} and ${number(names.length - limit)} more`;
  return new Intl.ListFormat("en-GB").format(names);
}

function shortened(name, length) {
  const letters = [...name];
  return letters.length > length ? `${letters.slice(0, length - 1).join("")}…` : name;
}

// The ramp ends at a round figure above the plan's worst case, so that a lightly loaded network is not all one
// colour. Its last class takes what other failures add, up to `peak`.
function colourScale(worst, peak) {
  const top = [0.05, 0.1, 0.25, 0.5].find((round) => worst <= round) ?? 1;
  const step = top / RAMP.length;
  const colour = (share) =>
    share > FULL ? OVERLOAD : RAMP[Math.max(0, Math.min(RAMP.length - 1, Math.ceil(share / step - 1e-6) - 1))];
  const end = (at) => (at === RAMP.length - 1 && peak > top ? 1 : step * (at + 1));
  colour.classes = RAMP.map((fill, at) => [fill, `${number(100 * step * at)}–${number(100 * end(at))}%`]);
  if (peak > FULL) colour.classes.push([OVERLOAD, "overloaded"]);
  return colour;
}
