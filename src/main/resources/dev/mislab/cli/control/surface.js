// The picture of MS1, which can be painted.
'use strict';

/** `send` latches a pattern, and resolves to whether it did. */
function SurfaceView({ms1, ms2, levels}, send) {
  const MOST_BRUSHES = 8;
  const WIDEST_LABELLED = 12;
  const grid = document.getElementById('elements');
  const colour = state => `hsl(${210 + 360 * state / levels} 60% 78%)`;
  const degrees = state => Math.round(360 * state / levels);
  const cells = Array.from({length: ms1.rows * ms1.columns}, (_, m) => {
    const cell = document.createElement('i');
    cell.dataset.element = m;
    cell.title = `Element ${m + 1}`;
    return cell;
  });
  const outline = document.createElement('b');
  const drawn = [];
  let latched = cells.map(() => 0);
  let pending = null;
  let wanted = null;
  let brush;
  let stroke = null;

  /** What has been asked for is hatched until the surface acknowledges it. */
  function draw() {
    (wanted ?? pending ?? latched).forEach((state, m) => {
      cells[m].classList.toggle('pending', state !== latched[m]);
      if (drawn[m] === state) return;
      drawn[m] = state;
      cells[m].style.backgroundColor = colour(state);
      cells[m].textContent = ms1.columns <= WIDEST_LABELLED ? degrees(state) : '';
    });
  }

  /** Strokes that come while one is being latched are sent together, or dropped with it. */
  async function change(next) {
    const sending = wanted !== null;
    wanted = next;
    draw();
    if (sending) return;
    for (let sent = null; sent !== wanted;) {
      sent = wanted;
      if (!await send({states: sent})) break;
    }
    wanted = null;
    draw();
  }

  /** A quick pointer reports few places, so every cell on the line between two is painted. */
  function paint(event) {
    const box = grid.getBoundingClientRect();
    const to = [(event.clientX - box.left) / box.width * ms1.columns, (event.clientY - box.top) / box.height * ms1.rows];
    const from = stroke ?? to;
    stroke = to;
    const before = wanted ?? latched;
    const next = [...before];
    const steps = 1 + Math.ceil(2 * Math.hypot(to[0] - from[0], to[1] - from[1]));
    for (let k = 0; k <= steps; k++) {
      const [column, row] = to.map((end, axis) => Math.floor(from[axis] + (end - from[axis]) * k / steps));
      if (column >= 0 && column < ms1.columns && row >= 0 && row < ms1.rows) next[row * ms1.columns + column] = brush;
    }
    if (next.some((state, m) => state !== before[m])) change(next);
  }

  const count = Math.min(levels, MOST_BRUSHES);
  const brushes = Array.from({length: count}, (_, k) => {
    const state = k * levels / count;
    const button = document.createElement('button');
    button.textContent = `${degrees(state)}°`;
    button.title = `State ${state}`;
    button.style.background = colour(state);
    button.onclick = () => {
      brush = state;
      brushes.forEach(other => other.setAttribute('aria-pressed', other === button));
    };
    return button;
  });
  brushes[count / 2].click();
  document.getElementById('brushes').append(...brushes);
  document.getElementById('fill').onclick = () => change(cells.map(() => brush));
  grid.style.gridTemplateColumns = `repeat(${ms1.columns}, minmax(0, 1fr))`;
  grid.append(...cells, outline);
  grid.onpointerdown = event => {
    stroke = null;
    if (event.button !== 0) return;
    grid.setPointerCapture(event.pointerId);
    paint(event);
  };
  grid.onpointermove = event => stroke && paint(event);
  grid.onlostpointercapture = () => stroke = null;

  return function show({pattern, pending_pattern, devices, position, moving}) {
    const known = pattern !== null && devices.surface.health === 'ok';
    grid.classList.toggle('stale', !known);
    latched = pattern ?? latched;
    pending = pending_pattern;
    draw();
    outline.hidden = !ms2 || position === null || moving;
    document.getElementById('paint-note').textContent = !known
      ? 'This is the last pattern that the surface acknowledged. It is put back when the surface answers.'
      : `Pick a phase and paint. Hatched elements are not latched yet.${outline.hidden ? '' : ' The frame is MS2.'}`;
    if (outline.hidden) return;
    const across = ms1.columns - ms2.columns + 1;
    Object.assign(outline.style, {
      left: `${100 * ((position - 1) % across) / ms1.columns}%`,
      top: `${100 * Math.floor((position - 1) / across) / ms1.rows}%`,
      width: `${100 * ms2.columns / ms1.columns}%`,
      height: `${100 * ms2.rows / ms1.rows}%`,
    });
  };
}
