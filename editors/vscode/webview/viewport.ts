/** Zooms and pans a picture. It stays fitted to its frame until the user moves it. */

const MARGIN = 16;
const MAX_FITTED_SCALE = 1.15;
const MIN_SCALE = 0.1;
const MAX_SCALE = 4;
/** A press that moves fewer pixels than this is a click. */
const DRAG_THRESHOLD = 4;
const ZOOM_PER_WHEEL_PIXEL = 1.002;

export class Viewport {
  private x = 0;
  private y = 0;
  private scale = 1;
  private size = { width: 1, height: 1 };
  private fitted = true;

  constructor(
    private readonly frame: HTMLElement,
    private readonly scene: SVGElement,
  ) {
    new ResizeObserver(() => {
      this.resize(this.size);
    }).observe(frame);
    frame.addEventListener("wheel", this.onWheel.bind(this), { passive: false });
    frame.addEventListener("pointerdown", this.onPress.bind(this));
  }

  /** Takes note of the picture's size. */
  resize({ width, height }: { width: number; height: number }): void {
    this.size = { width, height };
    if (this.fitted) {
      this.fit();
    }
  }

  fit(): void {
    const [width, height] = [this.frame.clientWidth - 2 * MARGIN, this.frame.clientHeight - 2 * MARGIN];
    this.scale = Math.max(MIN_SCALE, Math.min(MAX_FITTED_SCALE, width / this.size.width, height / this.size.height));
    this.moveTo(MARGIN, MARGIN);
    this.fitted = true;
  }

  /** The point at `x` and `y` in the frame stays where it is. */
  zoom(factor: number, x = MARGIN, y = MARGIN): void {
    const change = Math.max(MIN_SCALE, Math.min(MAX_SCALE, this.scale * factor)) / this.scale;
    this.scale *= change;
    this.moveTo(x - (x - this.x) * change, y - (y - this.y) * change);
  }

  private moveTo(x: number, y: number): void {
    [this.x, this.y, this.fitted] = [x, y, false];
    this.scene.setAttribute("transform", `translate(${x} ${y}) scale(${this.scale})`);
  }

  private onWheel(event: WheelEvent): void {
    event.preventDefault();
    // A pinch on a touchpad arrives as a wheel with Ctrl.
    if (event.ctrlKey || event.metaKey) {
      const { left, top } = this.frame.getBoundingClientRect();
      this.zoom(ZOOM_PER_WHEEL_PIXEL ** -event.deltaY, event.clientX - left, event.clientY - top);
    } else {
      this.moveTo(this.x - event.deltaX, this.y - event.deltaY);
    }
  }

  private onPress(press: PointerEvent): void {
    const { x, y, frame } = this;
    frame.onpointermove = (move) => {
      const [dx, dy] = [move.clientX - press.clientX, move.clientY - press.clientY];
      if (move.buttons !== 1) {
        frame.onpointermove = null;
      } else if (frame.hasPointerCapture(move.pointerId) || Math.hypot(dx, dy) >= DRAG_THRESHOLD) {
        // The capture also keeps the release from being a click on a row.
        frame.setPointerCapture(move.pointerId);
        this.moveTo(x + dx, y + dy);
      }
    };
  }
}
