// Formulas and pictures on a narrow screen. Without this script both scroll sideways.

const RELATION = /^[=<>≤≥≈∼∝≡→⟶⇒⟹⟺]$/;
const SIGN = /^[+−×⋅]$/;
const SMALLEST = 0.6; // of a formula's size; what is still too wide scrolls

// Cut a formula before its relations (or signs) and at wide spaces, but never inside brackets.
function cut(math, operator) {
  const parts = [math];
  let depth = 0;
  for (const node of [...math.children]) {
    const space = node.localName === "mspace" && parseFloat(node.getAttribute("width")) >= 1;
    const sign = node.localName === "mo" && operator.test(node.textContent) && !node.hasAttribute("lspace");
    if (!depth && (space || sign) && node.previousSibling && parts.at(-1).hasChildNodes()) {
      parts.push(math.cloneNode());
      if (sign) node.setAttribute("form", "infix");
    }
    if (parts.length > 1) parts.at(-1).append(node);
    const fence = node.localName === "mo" ? node : node.querySelector(":scope > mo, :scope > mrow > mo[minsize]");
    if (fence && node.localName !== "mrow") {
      depth = Math.max(0, depth + /[([{]/.test(fence.textContent) - /[)\]}]/.test(fence.textContent));
    }
  }
  math.after(...parts.slice(1).flatMap((part) => [document.createElement("wbr"), part]));
  return parts;
}

// Aligned equations give up their alignment: each row becomes a formula that starts a line.
function rowsOf(math) {
  const table = math.querySelector(":scope > mtable[displaystyle=true]:only-child");
  if (!table) return [math];
  const rows = [...table.children].map((row) => {
    const formula = math.cloneNode();
    for (const cell of row.children) formula.append(...cell.children);
    return formula;
  });
  math.replaceWith(...rows.flatMap((row) => [document.createElement("br"), row]).slice(1));
  return rows;
}

function fitFormulas(block) {
  const room = block.clientWidth - 2;
  if (room <= 0) return; // in a closed fold
  const own = () => [...block.querySelectorAll("math")].filter((math) => blockOf(math) === block);
  // A displayed formula is as wide as its block, so it is measured by what it holds.
  const needs = (math) => {
    const [first, last] = [math.firstElementChild, math.lastElementChild];
    return first ? last.getBoundingClientRect().right - first.getBoundingClientRect().left : 0;
  };
  for (const math of own()) math.style.fontSize = "";
  for (const math of own().filter((math) => 0.85 * needs(math) > room)) {
    math.parentElement.classList.add("broken");
    const parts = rowsOf(math).flatMap((row) => cut(row, RELATION));
    for (const part of parts) if (0.85 * needs(part) > room) cut(part, SIGN);
  }
  for (const math of own().filter((math) => needs(math) > room - 12)) {
    math.style.fontSize = `${Math.max(SMALLEST, (room - 12) / needs(math))}em`;
  }
}

const blockOf = (math) => math.closest(".wide, p, li");
const fitted = new WeakMap();
const watcher = new ResizeObserver((changes) => {
  for (const { target } of changes.filter(({ target }) => fitted.get(target) !== target.clientWidth)) {
    fitted.set(target, target.clientWidth);
    requestAnimationFrame(() => fitFormulas(target));
  }
});
document.fonts.ready.then(() => {
  for (const math of document.querySelectorAll("main math")) if (blockOf(math)) watcher.observe(blockOf(math));
});

// On a phone a picture is cut into its panels and the entries of its legend, which flow down the page.
// A piece is [left, top, width, height], in thousandths of the picture's width.
const phone = matchMedia("screen and (max-width: 40rem)");
for (const picture of document.querySelectorAll(".picture[data-pieces]")) {
  const image = picture.querySelector("img");
  const holder = picture.appendChild(Object.assign(document.createElement("div"), { className: "pieces" }));
  const rearrange = () => {
    if (!image.complete) return;
    const pieces = phone.matches ? JSON.parse(picture.dataset.pieces) : [];
    holder.replaceChildren(...pieces.map((piece) => crop(image, piece)));
    if (picture.matches(".whole")) return;
    picture.classList.toggle("scrolls", picture.scrollWidth > picture.clientWidth + 2);
  };
  image.addEventListener("load", rearrange);
  holder.addEventListener("click", () => picture.classList.toggle("whole"));
  phone.addEventListener("change", rearrange);
  rearrange();
}

function crop(image, piece) {
  const [left, top, width, height] = piece.map((length) => Math.round((length * image.naturalWidth) / 1000));
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  canvas.getContext("2d").drawImage(image, -left, -top);
  canvas.style.setProperty("--share", piece[2] / 1000);
  return canvas;
}
