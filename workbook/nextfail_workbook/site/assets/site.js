const dataOf = (element) => JSON.parse(element.querySelector("script").textContent);

// An explorer holds its frames, and an index from its sliders' positions (row-major) to a frame.
// A prompt's button holds a frame of its own, which may lie between the stops or move a fixed control.
const explorers = new Map();
for (const explorer of document.querySelectorAll("figure.explorer")) {
  const sliders = [...explorer.querySelectorAll("input[type=range]")];
  const { index, frames, controls, fixed } = dataOf(explorer);
  const also = explorer.querySelector(".also");
  const [picture, summary] = explorer.querySelectorAll(".picture, .summary");
  let pressed = null;

  const show = (frame, button = null) => {
    picture.dataset.pieces = JSON.stringify(frame.pieces);
    picture.querySelector("img").src = frame.image;
    summary.textContent = frame.summary;
    sliders.forEach((slider, at) => {
      const text = frame.settings?.[slider.name] ?? frame.values[at];
      slider.nextElementSibling.textContent = text;
      slider.setAttribute("aria-valuetext", text);
      slider.disabled = frame.idle.includes(slider.name);
      if (button) slider.value = nearest(controls[at].stops, text, slider.value);
    });
    const moved = [];
    for (const { name, label, value } of fixed) {
      const text = frame.settings?.[name] ?? value;
      explorer.querySelector(`[data-control="${name}"]`).textContent = text;
      if (text !== value) moved.push(`${label}: ${text}`);
    }
    also.hidden = !moved.length;
    also.textContent = `Also set, until you move a slider: ${moved.join("; ")}.`;
    pressed?.setAttribute("aria-pressed", "false");
    (pressed = button)?.setAttribute("aria-pressed", "true");
    if (button) for (const part of [summary, picture]) part.scrollIntoView({ block: "nearest" });
  };
  const slide = () => {
    const place = sliders.reduce((sum, slider) => sum * (Number(slider.max) + 1) + slider.valueAsNumber, 0);
    show(frames[index[place]]);
  };
  explorer.addEventListener("input", slide);
  explorers.set(explorer.dataset.explorer, show);
  slide();
}

// The place of the stop that is nearest to a value.
function nearest(stops, text, otherwise) {
  if (stops.includes(text)) return stops.indexOf(text);
  const distances = stops.map((stop) => Math.abs(stop - text));
  return distances.some(isNaN) ? otherwise : distances.indexOf(Math.min(...distances));
}

for (const row of document.querySelectorAll(".buttons")) {
  const frames = dataOf(row);
  const show = explorers.get(row.dataset.explorer);
  row.querySelectorAll("button").forEach((button, at) => {
    button.disabled = !show;
    button.addEventListener("click", () => show(frames[at], button));
  });
}

// An exercise holds the same cases as `Answer.cases`: the first that fits gives the reply.
for (const form of document.querySelectorAll("form.check")) {
  const { cases, otherwise } = dataOf(form);
  const status = form.querySelector("[role=status]");
  for (const field of form.elements) field.disabled = false;
  form.addEventListener("input", () => (status.textContent = ""));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const attempt = [...form.querySelectorAll("input")].map((input) => numberIn(input.value));
    const found = cases.find(({ values, margins }) =>
      attempt.every((given, at) => margins[at] === null || Math.abs(given - values[at]) <= margins[at]),
    );
    const unread = attempt.some(isNaN);
    status.textContent = unread ? "Type one number in each box, such as 1234.5." : (found?.reply ?? otherwise);
    status.classList.toggle("right", !unread && Boolean(found?.right));
  });
}

// A comma is not read, since 1,234 is two different numbers in two countries.
function numberIn(text) {
  const [, digits, percent] = text.trim().replace("−", "-").match(/^(.*?)\s*(%?)$/);
  return digits ? Number(digits) / (percent ? 100 : 1) : NaN;
}
