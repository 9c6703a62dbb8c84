// What all pages share: chart options, and saving a plot as CSV, SVG or PNG.
'use strict';

const Charts = (() => {
  const INK = '#1c2530';
  const BLUE = '#1f5fa8';
  const ORANGE = '#c4501a';
  const GREY = '#7b8794';
  const LINE = '#e3e7ec';
  const BLANK = '#b4b8bd';
  const LEVELS = ['#440154', '#46327e', '#365c8d', '#277f8e', '#1fa187', '#4ac16d', '#a0da39', '#fde725'];
  const HEAT = ['#f7f9fb', '#d5e0ea', '#f6c667', '#e8743b', '#b3261e', '#4a0c14'];
  // Both ends are one colour, as -180 and 180 degrees are one phase.
  const CYCLE = ['#e2d9e2', '#95b5c7', '#6276ba', '#592a8f', '#2f1436', '#741e4f', '#b25652', '#cca389', '#e2d9e2'];
  const PHASE_SCALE = {name: 'Phase (degrees)', colours: CYCLE, min: -180, max: 180, interval: 90};
  const VERDICT_MARKS = {limited: 'LIMITED FIT', unsound: 'UNTRUSTED FIT'};
  const SIGNED = [BLUE, '#f7f9fb', ORANGE];
  const CURVES = [BLUE, ORANGE, '#1b7340', '#6a3aa8'];
  const LABEL_PIXELS = 11;
  const FONT = 'Helvetica, Arial, sans-serif';
  const SAVED_SIZE = {width: 480, height: 340};
  const PNG_PIXEL_RATIO = 5;

  const minus = text => String(text).replaceAll('-', '−');
  const decibels = power => (power > 0 ? 10 * Math.log10(power) : null);
  const phaseDeg = ({re, im}) => Math.atan2(im, re) * 180 / Math.PI;
  /** A number for a tooltip. */
  const brief = value => minus(Number(value.toPrecision(4)));
  const counting = count => Array.from({length: count}, (_, i) => i + 1);

  /** The phases of complex values, without jumps of a whole turn. */
  function unwrappedDeg(gains) {
    let last = 0;
    return gains.map(gain => {
      if (!gain || gain.re === null) return null;
      const step = Charts.phaseDeg(gain) - last;
      last += step - 360 * Math.round(step / 360);
      return last;
    });
  }

  /**
   * A complex number and the standard deviation of its error, as people read them. Without an error it
   * is not identified, unless it was `given`.
   */
  function phaseAndLoss({re, im, std}, given) {
    // Half of a circular error's variance lies along the number, and half across it.
    const relative = scale => (std === null ? null : scale * std / Math.SQRT2 / Math.hypot(re, im));
    if (std === null && !given) return {phase: null, phaseStd: null, loss: null, lossStd: null};
    return {phase: phaseDeg({re, im}), phaseStd: relative(180 / Math.PI), loss: -decibels(re ** 2 + im ** 2), lossStd: relative(20 / Math.LN10)};
  }

  /** A value to the second digit of its error. */
  function withError(value, std) {
    if (value === null) return 'not identified';
    const fixed = decimals => minus(value.toFixed(decimals).replace(/^-(?=[0.]+$)/, ''));
    if (std === null) return fixed(2);
    const decimals = Math.max(0, Math.min(5, 1 - Math.floor(Math.log10(std))));
    return `${fixed(decimals)} ± ${std.toFixed(decimals)}`;
  }

  function base(option) {
    return {
      animation: false,
      backgroundColor: '#fff',
      color: [BLUE],
      textStyle: {fontFamily: FONT, color: INK},
      grid: {left: 68, right: 16, top: 24, bottom: 46},
      tooltip: {confine: true},
      ...option,
    };
  }

  /** A legend above a plot, and below its stamp. The plot's grid must start at `top: 46`. */
  const legend = data => ({data, top: 20, itemWidth: 16, itemHeight: 9, selectedMode: false, textStyle: {color: INK}});

  function axis(name, nameGap, more) {
    return {
      type: 'value', name, nameGap, nameLocation: 'middle',
      nameTextStyle: {color: INK, fontSize: 13},
      axisLine: {show: true, onZero: false, lineStyle: {color: GREY}},
      axisTick: {show: true, alignWithLabel: true},
      axisLabel: {color: INK, formatter: minus, hideOverlap: true},
      splitLine: {lineStyle: {color: LINE}},
      ...more,
    };
  }

  const xAxis = (name, more) => axis(name, 28, more);
  const yAxis = (name, more) => axis(name, 50, more);

  /** Round limits and ticks that hold all values, and span at least `least`. Null is no value. */
  function range(values, least) {
    const known = values.filter(value => value !== null);
    if (!known.length) known.push(0);
    const low = known.reduce((a, b) => Math.min(a, b));
    const high = known.reduce((a, b) => Math.max(a, b));
    const pad = Math.max(0, least - (high - low)) / 2;
    const rough = (high - low + 2 * pad) / 6;
    const decade = 10 ** Math.floor(Math.log10(rough));
    const interval = decade * [1, 2, 5, 10].find(step => step * decade >= rough);
    const tidy = steps => Number((steps * interval).toPrecision(12));
    return {min: tidy(Math.floor((low - pad) / interval)), max: tidy(Math.ceil((high + pad) / interval)), interval};
  }

  /** A colour scale that is pale at zero, and reaches as far on both sides. */
  function signedScale(name, values, least) {
    const reach = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    return {name, colours: SIGNED, ...range([-reach, reach], least)};
  }

  /** The largest box of square cells that fits, or all the room if that would be a sliver. */
  function squareCells(room, rows, columns) {
    const cell = Math.min(room.width / columns, room.height / rows);
    return {width: Math.max(cell * columns, room.width / 4), height: Math.max(cell * rows, room.height / 4)};
  }

  /** An axis of cells that labels the first, and then at most `most` at round steps. */
  function cellAxis(data, most) {
    const step = [1, 2, 5, 10, 20, 50, 100, 200].find(every => data.length / every <= most) ?? 500;
    const interval = i => (i + 1) % step === 0 || (i === 0 && step > 2);
    return {
      type: 'category', data, splitLine: {show: false},
      axisLabel: {color: INK, interval, formatter: minus}, axisTick: {alignWithLabel: true, interval},
    };
  }

  /** Round labels under cells whose centres are evenly spaced numbers, such as azimuths. */
  function ruler(name, centres, width) {
    const half = Math.abs(centres[1] - centres[0]) / 2;
    const ends = [centres[0], centres.at(-1)];
    return xAxis(name, {
      position: 'bottom', min: Math.min(...ends) - half, max: Math.max(...ends) + half, inverse: ends[0] > ends[1],
      splitNumber: Math.max(2, Math.floor(width / 50)), splitLine: {show: false},
      axisLabel: {color: INK, formatter: minus, showMinLabel: false, showMaxLabel: false},
    });
  }

  function colourBar(scale) {
    const stops = scale.colours.map((color, i) => ({offset: i / (scale.colours.length - 1), color}));
    return {
      type: 'custom', xAxisIndex: 1, yAxisIndex: 1, silent: true, data: [[0, scale.min]],
      renderItem: ({coordSys: {x, y, width, height}}) => ({
        type: 'rect',
        shape: {x, y, width, height},
        style: {fill: {type: 'linear', x: 0, y: 1, x2: 0, y2: 0, colorStops: stops}},
      }),
    };
  }

  /**
   * A heat map of `values`, given row by row, with row 1 at the top.
   * `scale` has a name, colours, min, max and interval. `label(value)` is written in the cells if all have room for
   * it. `framed` lists the indices of cells to outline, and `ruled` says that the columns lie on a scale.
   */
  function heatMap(size, {rows, columns, rowName, columnName, values, scale, square, label, framed = [], ruled}) {
    const room = {width: size.width - 138, height: size.height - 70};
    const box = square ? squareCells(room, rows.length, columns.length) : room;
    const left = 50 + (room.width - box.width) / 2;
    const cells = [];
    values.forEach((value, i) => {
      const cell = [i % columns.length, Math.floor(i / columns.length), value];
      if (value !== null) cells.push(framed.includes(i) ? {value: cell, itemStyle: {borderColor: INK, borderWidth: 2}} : cell);
    });
    // Last, or their neighbours would cover their frames.
    cells.sort((a, b) => Array.isArray(b) - Array.isArray(a));
    const fits = text => text.length * 0.65 * LABEL_PIXELS + 3 < box.width / columns.length;
    const labelled = Boolean(label) && box.height / rows.length > 1.3 * LABEL_PIXELS &&
      values.every(value => value === null || fits(label(value)));
    const hasRuler = ruled && columns[1] !== undefined && columns[1] !== columns[0];
    const labelWidth = 10 + 7 * String(columns.at(-1)).length;
    const {name, colours, min, max, interval} = scale;
    return base({
      grid: [
        {left, top: 24, ...box, show: true, backgroundColor: BLANK, borderWidth: 0},
        {left: left + box.width + 12, top: 24, width: 12, height: box.height},
      ],
      xAxis: [
        xAxis(columnName, {...cellAxis(columns, box.width / labelWidth), show: !hasRuler}),
        {gridIndex: 1, show: false},
        ...(hasRuler ? [ruler(columnName, columns, box.width)] : []),
      ],
      yAxis: [
        axis(rowName, 34, {...cellAxis(rows, box.height / 18), inverse: true}),
        axis(name, 48, {gridIndex: 1, position: 'right', min, max, interval, splitLine: {show: false}}),
      ],
      visualMap: {show: false, seriesIndex: 0, min, max, inRange: {color: colours}},
      tooltip: {
        confine: true,
        formatter: ({value: [x, y, level]}) =>
          `${rowName} ${rows[y]}, ${columnName} ${brief(columns[x])}<br>${name}: ${brief(level)}`,
      },
      series: [
        {
          type: 'heatmap', data: cells, progressive: 0, emphasis: {disabled: true},
          label: {show: labelled, fontSize: LABEL_PIXELS, formatter: ({value}) => label(value[2])},
        },
        colourBar(scale),
      ],
      table: () => [
        [rowName, columnName, name],
        ...values.map((value, i) => [rows[Math.floor(i / columns.length)], columns[i % columns.length], value]),
      ],
    });
  }

  /** A heat map over the elements of MS1. */
  function surfaceMap(size, grid, values, scale, more) {
    return heatMap(size, {
      rows: counting(grid.rows), columns: counting(grid.columns),
      rowName: 'MS1 row', columnName: 'MS1 column', values, scale, square: true, ...more,
    });
  }

  /** Curves against frequency, each a name and its values, on an axis that spans at least `least`. */
  function spectrum(hz, name, curves, least) {
    const named = curves.length > 1 && curves.length <= CURVES.length;
    const ghz = hz.map(one => one / 1e9);
    return base({
      color: CURVES,
      grid: {left: 68, right: 22, top: 46, bottom: 46},
      legend: named ? {...legend(curves.map(([label]) => label)), itemGap: 6, textStyle: {color: INK, fontSize: 11}} : undefined,
      xAxis: xAxis('Frequency (GHz)', range(ghz, 1e-6)),
      yAxis: yAxis(name, range(curves.flatMap(([, values]) => values), least)),
      tooltip: {confine: true, trigger: 'axis', valueFormatter: value => (typeof value === 'number' ? brief(value) : '–')},
      series: curves.map(([label, values]) =>
        ({name: label, type: 'line', symbol: 'circle', symbolSize: 2, lineStyle: {width: 1.3}, data: values.map((value, f) => [ghz[f], value])})),
      table: () => [
        ['Frequency (Hz)', ...curves.map(([label]) => `${label}: ${name}`)],
        ...hz.map((one, f) => [one, ...curves.map(([, values]) => values[f])]),
      ],
    });
  }

  /** The points of a plot's lines, dots and bars, one a row, under the names of its axes. */
  function tableOfSeries(option) {
    const [x, y] = [option.xAxis, option.yAxis].map(axes => [axes].flat()[0]);
    const drawn = option.series.filter(series => series.type !== 'custom');
    const named = drawn.length > 1;
    const point = (entry, i) => {
      const value = entry?.value ?? entry;
      if (Array.isArray(value)) return value.slice(0, 2);
      return y.type === 'category' ? [value, y.data[i]] : [x.data[i], value];
    };
    return [
      [...(named ? ['Series'] : []), x.name, y.name],
      ...drawn.flatMap((series, n) =>
        series.data.map((entry, i) => [...(named ? [series.name ?? n + 1] : []), ...point(entry, i)])),
    ];
  }

  function csvCell(value) {
    if (typeof value === 'number') return Number.isFinite(value) ? String(value) : '';
    // A spreadsheet would run text that starts like a formula.
    const text = String(value ?? '').replace(/^(?=\s*[=+\-@]|[\t\r])/, "'");
    return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  }

  /** Rows as CSV text. Excel reads it as UTF-8 only after a byte order mark, which ASCII does not need. */
  function csv(rows) {
    const text = rows.map(row => row.map(csvCell).join(',') + '\r\n').join('');
    return /[^\x00-\x7f]/.test(text) ? '\ufeff' + text : text;
  }

  function stamped({table: _, subject: __, ...option}, marks) {
    const style = {text: marks.join(' · '), fill: '#6a3aa8', fontSize: 10, fontWeight: 'bold', fontFamily: FONT};
    return marks.length ? {...option, graphic: [{type: 'text', left: 'center', top: 6, silent: true, style}]} : option;
  }

  async function picture(option, format) {
    const holder = document.createElement('div');
    const renderer = format === 'svg' ? 'svg' : 'canvas';
    const chart = echarts.init(holder, null, {renderer, devicePixelRatio: PNG_PIXEL_RATIO, ...SAVED_SIZE});
    try {
      chart.setOption({...option, tooltip: {show: false}});
      if (format === 'png') return await new Promise(done => holder.querySelector('canvas').toBlob(done));
      const svg = holder.querySelector('svg');
      svg.removeAttribute('style');
      svg.setAttribute('viewBox', `0 0 ${SAVED_SIZE.width} ${SAVED_SIZE.height}`);
      return new Blob([new XMLSerializer().serializeToString(svg)], {type: 'image/svg+xml'});
    } finally {
      chart.dispose();
    }
  }

  function dataFile(option, marks) {
    const rows = option.table?.() ?? tableOfSeries(option);
    const marked = marks.length ? rows.map((row, i) => [...row, i ? marks.join(' + ') : 'Stamp']) : rows;
    return new Blob([csv(marked)], {type: 'text/csv'});
  }

  function saveButton(format, stem, file) {
    const button = document.createElement('button');
    button.type = 'button';
    button.textContent = format.toUpperCase();
    button.className = format;
    button.title = format === 'csv' ? "Save this plot's numbers as CSV" : `Save this plot as ${button.textContent}`;
    button.onclick = async () => {
      const anchor = document.createElement('a');
      anchor.download = `${stem()}.${format}`;
      anchor.href = URL.createObjectURL(await file());
      anchor.click();
    };
    return button;
  }

  /**
   * Draws `plot(size)` in an element, and again when its width changes or `draw` is called.
   *
   * The caption of the figure around the element gets buttons that save the plot; keep the caption's text in a span.
   * The CSV file holds the rows that the option's `table()` gives, headings first, or else the points of its series.
   * `name()` begins the files' names, and the option's `subject`, such as a position, ends them.
   * `marks()` lists what must stay with the plot, such as SIMULATED.
   */
  function mount(element, plot, {name = () => 'mislab', marks = () => []} = {}) {
    const figure = element.closest('figure');
    const words = text => text.replace(/[^\p{L}\p{N}]+/gu, '-').replace(/^-|-$/g, '').slice(0, 60);
    const stem = () =>
      [words(name()) || 'run', element.id || figure.id || 'plot', words(plot(SAVED_SIZE).subject ?? '')].filter(Boolean).join('-');
    const stamp = () => marks().filter(Boolean);
    figure?.querySelector('figcaption')?.append(
      saveButton('csv', stem, () => dataFile(plot(SAVED_SIZE), stamp())),
      ...['svg', 'png'].map(format => saveButton(format, stem, () => picture(stamped(plot(SAVED_SIZE), stamp()), format))));
    const chart = echarts.init(element);
    const draw = () => chart.setOption(stamped(plot({width: chart.getWidth(), height: chart.getHeight()}), stamp()), true);
    // Not the window's event, because a scroll bar or a hidden neighbour changes the width too.
    new ResizeObserver(() => {
      if (element.clientWidth && element.clientWidth !== chart.getWidth() && !matchMedia('print').matches) {
        chart.resize();
        draw();
      }
    }).observe(element);
    draw();
    return draw;
  }

  return {
    INK, BLUE, ORANGE, GREY, LINE, LEVELS, HEAT, PHASE_SCALE, VERDICT_MARKS,
    minus, decibels, phaseDeg, unwrappedDeg, phaseAndLoss, brief, counting, withError,
    base, legend, xAxis, yAxis, range, signedScale, squareCells, cellAxis, heatMap, surfaceMap, spectrum, mount,
  };
})();
