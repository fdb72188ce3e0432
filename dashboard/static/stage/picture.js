// A picture of the stage: its cards, canvases and words, each painted where it is on the screen.

import { Surface } from "../surface.js";

const SCALE = 2;
const MARGIN = 12;

/** `draw` draws the stage's canvases, which is done again here at the picture's finer grain. */
export function picture(stage, theme, draw) {
  Surface.leastRatio = SCALE;
  draw();
  Surface.leastRatio = 1;
  const frame = stage.getBoundingClientRect();
  const canvas = document.createElement("canvas");
  canvas.width = (frame.width + 2 * MARGIN) * SCALE;
  canvas.height = (frame.height + 2 * MARGIN) * SCALE;
  const context = canvas.getContext("2d");
  context.fillStyle = theme.card;
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.scale(SCALE, SCALE);
  context.translate(MARGIN - frame.left, MARGIN - frame.top);
  for (const element of stage.querySelectorAll("canvas, .dw-scale, .dw-key")) {
    const { x, y, width, height } = element.getBoundingClientRect();
    if (!width) continue;
    if (element.matches("canvas")) context.drawImage(element, x, y, width, height);
    else if (element.matches(".dw-key")) paintKey(context, getComputedStyle(element), x, y, width);
    else {
      theme.shades.forEach((shade, i, { length }) => {
        context.fillStyle = shade;
        context.fillRect(x + (width * i) / length, y, width / length + 0.5, height);
      });
    }
  }
  const texts = document.createTreeWalker(stage, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    if (!texts.currentNode.parentElement.closest("button, select")) paintWords(context, texts.currentNode);
  }
  for (const select of stage.querySelectorAll("select")) paintChoice(context, select);
  return canvas;
}

function paintKey(context, style, x, y, width) {
  context.fillStyle = style.borderTopColor;
  const dash = style.borderTopStyle === "dashed" ? 4 : width;
  for (let at = 0; at < width; at += 1.5 * dash)
    context.fillRect(x + at, y, dash, parseFloat(style.borderTopWidth));
}

function takeFont(context, element) {
  const { fontStyle, fontWeight, fontSize, fontFamily, color } = getComputedStyle(element);
  Object.assign(context, {
    font: `${fontStyle} ${fontWeight} ${fontSize} ${fontFamily}`,
    fillStyle: color,
    textBaseline: "middle",
  });
}

/** A menu's choice is the heading of its chart. */
function paintChoice(context, select) {
  const { x, y, width, height } = select.getBoundingClientRect();
  takeFont(context, select);
  if (width) context.fillText(select.selectedOptions[0].text, x, y + height / 2);
}

/** Word by word, so that lines break where the browser broke them. */
function paintWords(context, node) {
  takeFont(context, node.parentElement);
  const range = document.createRange();
  for (const word of node.data.matchAll(/\S+/g)) {
    range.setStart(node, word.index);
    range.setEnd(node, word.index + word[0].length);
    const [box] = range.getClientRects();
    if (box) context.fillText(word[0], box.x, box.y + box.height / 2 + 0.5);
  }
}
