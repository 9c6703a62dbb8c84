// The picture of MS1, which can be painted.
'use strict';

/** `send` latches a pattern, and resolves once the server has answered. */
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
  let states = cells.map(() => 0);
  let brush;
  let unsent = false;
  let sending = false;

  function draw() {
    cells.forEach((cell, m) => {
      if (drawn[m] === states[m]) return;
      drawn[m] = states[m];
      cell.style.background = colour(states[m]);
      cell.textContent = ms1.columns <= WIDEST_LABELLED ? degrees(states[m]) : '';
    });
  }

  /** Strokes that come while one is being latched are sent together. */
  async function change(next) {
    states = next;
    draw();
    unsent = true;
    if (sending) return;
    sending = true;
    while (unsent) {
      unsent = false;
      await send({states});
    }
    sending = false;
  }

  function paint(event) {
    const m = document.elementFromPoint(event.clientX, event.clientY)?.dataset.element;
    if (event.buttons === 1 && m !== undefined && states[m] !== brush) {
      change(states.map((state, k) => k === Number(m) ? brush : state));
    }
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
  grid.onpointerdown = paint;
  grid.onpointermove = paint;

  return function show({pattern, position, moving}) {
    grid.classList.toggle('stale', pattern === null);
    if (pattern && !sending) {
      states = pattern;
      draw();
    }
    outline.hidden = !ms2 || position === null || moving;
    document.getElementById('paint-note').textContent = pattern === null
      ? 'The surface did not acknowledge its last pattern. Set one again.'
      : `Pick a phase and paint.${outline.hidden ? '' : ' The frame is MS2.'}`;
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
