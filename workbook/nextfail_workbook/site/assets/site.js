// An explorer holds its frames, and an index from its sliders' positions (row-major) to a frame.
for (const explorer of document.querySelectorAll("figure.explorer")) {
  const sliders = [...explorer.querySelectorAll("input[type=range]")];
  const { index, frames } = JSON.parse(explorer.querySelector("script").textContent);
  const show = () => {
    const place = sliders.reduce((sum, slider) => sum * (Number(slider.max) + 1) + slider.valueAsNumber, 0);
    const frame = frames[index[place]];
    explorer.querySelector("img").src = frame.image;
    explorer.querySelector(".summary").textContent = frame.summary;
    sliders.forEach((slider, at) => {
      slider.nextElementSibling.textContent = frame.values[at];
      slider.setAttribute("aria-valuetext", frame.values[at]);
    });
  };
  for (const slider of sliders) slider.disabled = false;
  explorer.addEventListener("input", show);
  show();
}

// On a phone, a tap shows a picture at full size.
for (const picture of document.querySelectorAll(".picture")) {
  picture.addEventListener("click", () => picture.classList.toggle("enlarged"));
}
