// A canvas that follows its element's size, and is drawn on in CSS pixels.

export class Surface {
  static leastRatio = 1;
  width = 0;
  height = 0;
  ratio = 1;

  constructor(canvas, onResize) {
    this.canvas = canvas;
    this.context = canvas.getContext("2d");
    new ResizeObserver(([{ contentRect }]) => {
      this.width = Math.floor(contentRect.width);
      this.height = Math.floor(contentRect.height);
      onResize();
    }).observe(canvas);
  }

  get visible() {
    return this.width > 20 && this.height > 20;
  }

  /** Clear the canvas and return its context. */
  begin() {
    const { canvas, context } = this;
    this.ratio = Math.max(Surface.leastRatio, Math.min(devicePixelRatio, 2));
    const [width, height] = [this.width, this.height].map((size) => Math.round(size * this.ratio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    context.setTransform(this.ratio, 0, 0, this.ratio, 0, 0);
    context.clearRect(0, 0, this.width, this.height);
    return context;
  }
}
