// The report's plots that test the model against the real surface: check snapshots, footprint, place and states.
'use strict';

/** The fit's numbers as these plots show them: in dB and degrees, and counted from 1. */
function surfaceNumbers(fit) {
  const {decibels, phaseDeg} = Charts;
  const parts = ({re, im}, scale = 1) => [re / scale, im / scale];

  const checks = ({points, positions, misses, noise, power, ...rest}) => ({
    ...rest,
    noise: decibels(noise / power),
    errors: positions.map((position, slab) => [position + 1, decibels(misses[slab] / power)]),
    points: points.map(({position, slot, pair, predicted, measured}) =>
      [position + 1, slot + 1, pair + 1, ...[predicted, measured].flatMap(value => parts(value, Math.sqrt(power)))]),
  });

  function footprint({cells, std, ms2, margin, source}) {
    const offsets = count => Array.from({length: count + 2 * margin}, (_, i) => i - margin);
    const [rows, columns] = [offsets(ms2.rows), offsets(ms2.columns)];
    const underMs2 = (row, column) =>
      (row >= 0 && row < ms2.rows && column >= 0 && column < ms2.columns ? fit.theta[row * ms2.columns + column].std : null);
    const bars = std?.flat() ?? rows.flatMap(row => columns.map(column => underMs2(row, column)));
    const each = figure => cells.map((d, i) => (d.re === null || (source !== 'averaged' && bars[i] === null) ? null : figure(d)));
    const change = each(d => decibels((d.re - 1) ** 2 + d.im ** 2));
    return {rows, columns, margin, source, change, phase: each(phaseDeg), re: each(d => d.re), im: each(d => d.im), std: bars};
  }

  function state({told, value, std}) {
    // Half of a circular error's variance lies in each part.
    const part = std === null ? null : std / Math.SQRT2;
    const error = told.re || told.im ? (phaseDeg(value) - phaseDeg(told) + 540) % 360 - 180 : null;
    return [...parts(value), part, error, part && part / Math.hypot(...parts(value)) * 180 / Math.PI];
  }

  const place = at => at && [at.row + 1, at.column + 1];
  const {used} = fit.states;
  const learnt = fit.states.learnt.map(Page.learntState);
  return {
    checks: fit.checks && checks(fit.checks),
    footprint: fit.footprint && footprint(fit.footprint),
    track: fit.track?.map(({position, sent, seen}) => ({position: position + 1, sent: place(sent), seen: place(seen)})),
    states: learnt.length ? {nominal: learnt.map(({told}) => parts(told)), learnt: learnt.map(state)} : {nominal: used.map(one => parts(one))},
  };
}

function surfacePlots({checks, footprint, track, states}) {
  const {base, legend, xAxis, yAxis, range, minus, withError, BLUE, ORANGE, GREY, INK} = Charts;
  const MOST_LABELLED_COLUMNS = 8;
  const MOST_LISTED_STATES = 16;

  const plainGrid = {left: 68, right: 16, top: 46, bottom: 46};
  const dots = (name, data, symbolSize, itemStyle) => ({name, type: 'scatter', data, symbolSize, itemStyle});
  const solid = color => ({color, opacity: 1});
  const hollow = {color: '#fff', borderColor: GREY, borderWidth: 1.2, opacity: 1};
  const line = ([x1, y1], [x2, y2], stroke) => ({type: 'line', shape: {x1, y1, x2, y2}, style: {stroke, lineWidth: 1}});

  /** Straight lines, each from [x1, y1] to [x2, y2] on the axes. */
  const segments = (data, colour, z) => ({
    type: 'custom', silent: true, clip: true, z, data, encode: {x: [0, 2], y: [1, 3]},
    renderItem: (_, api) => line(api.coord([api.value(0), api.value(1)]), api.coord([api.value(2), api.value(3)]), colour),
  });

  /** A grid on which one unit is as long across as down. */
  function evenGrid(size, across, down) {
    const room = {width: size.width - 84, height: size.height - 92};
    const box = Charts.squareCells(room, down, across);
    return {left: 68 + (room.width - box.width) / 2, top: 46, ...box};
  }

  function symmetric(values) {
    const reach = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    return range([-reach, reach], 0.1);
  }

  function checkPoints(size) {
    const limits = symmetric(checks.points.flatMap(point => point.slice(3)));
    const part = (name, offset, color) =>
      dots(name, checks.points.map(point => [point[3 + offset], point[5 + offset]]), 4, {color, opacity: 0.6});
    return base({
      grid: evenGrid(size, 1, 1),
      legend: legend(['Real part', 'Imaginary part']),
      xAxis: xAxis('Predicted, over its rms', limits),
      yAxis: yAxis('Measured, over that rms', {...limits, nameGap: 34}),
      tooltip: {confine: true, formatter: ({dataIndex: i}) => `Position ${checks.points[i][0]}, check ${checks.points[i][1]}`},
      series: [
        part('Real part', 0, BLUE), part('Imaginary part', 1, ORANGE),
        segments([[limits.min, limits.min, limits.max, limits.max]], GREY, 1),
      ],
      table: () => [
        ['Position', 'Check slot', 'Antenna pair', 'Predicted real', 'Predicted imaginary', 'Measured real', 'Measured imaginary'],
        ...checks.points,
      ],
    });
  }

  function checkErrors() {
    const name = 'Squared error (dB)';
    const last = Math.max(...checks.errors.map(([position]) => position));
    const noise = {
      name: 'Noise alone', type: 'line', symbol: 'none', silent: true, color: ORANGE,
      lineStyle: {type: 'dashed', width: 1.2}, data: [[0, checks.noise], [last, checks.noise]],
    };
    return base({
      grid: plainGrid,
      legend: legend(['Error, with its noise', 'Noise alone']),
      xAxis: xAxis('Position', {min: 0, minInterval: 1}),
      yAxis: yAxis(name, range([...checks.errors.map(([, db]) => db), checks.noise], 10)),
      tooltip: {confine: true, formatter: ({value: [position, db]}) => `Position ${position}: ${Charts.brief(db)} dB`},
      series: [dots('Error, with its noise', checks.errors, checks.errors.length > 100 ? 3 : 6, solid(BLUE)), noise],
      table: () => [['Position', name, 'Noise alone (dB)'], ...checks.errors.map(point => [...point, checks.noise])],
    });
  }

  function footprintMap(size, values, scale) {
    const {rows, columns, margin} = footprint;
    const [rowName, columnName] = ['Row, from MS2’s first', 'Column, from MS2’s first'];
    const label = value => minus(Math.round(value) || 0);
    const option = Charts.heatMap(size, {rows, columns, rowName, columnName, values, scale, square: true, label});
    const outline = ({coordSys: {x, y, width, height}}) => {
      const [across, down] = [margin * width / columns.length, margin * height / rows.length];
      const shape = {x: x + across, y: y + down, width: width - 2 * across, height: height - 2 * down};
      return {type: 'rect', shape, style: {fill: 'none', stroke: '#e8743b', lineWidth: 3}};
    };
    const every = (axes, count) => (count > MOST_LABELLED_COLUMNS ? axes : [{...axes[0], axisLabel: {color: INK, interval: 0, formatter: minus}}, axes[1]]);
    return {
      ...option,
      xAxis: every(option.xAxis, columns.length),
      yAxis: every(option.yAxis, rows.length),
      series: [...option.series, {type: 'custom', silent: true, z: 5, renderItem: outline, data: [[0, 0]]}],
      table: () => [
        ['Row offset', 'Column offset', scale.name, 'D real', 'D imaginary', 'Standard deviation of D'],
        ...option.table().slice(1).map((row, i) => [...row, footprint.re[i], footprint.im[i], footprint.std[i]]),
      ],
    };
  }

  const trackTable = () => [
    ['Visit', 'Position', 'Sent to row', 'Sent to column', 'Seemed at row', 'Seemed at column'],
    ...track.map(({position, sent, seen}, i) => [i + 1, position, ...sent, ...(seen ?? [null, null])]),
  ];

  function trackMap(size) {
    const found = track.filter(visit => visit.seen);
    const places = [...track.map(visit => visit.sent), ...found.map(visit => visit.seen)];
    const [rows, columns] = [0, 1].map(k => {
      const [low, high] = [Math.min, Math.max].map(pick => pick(...places.map(place => place[k])));
      const ends = {showMinLabel: false, showMaxLabel: false};
      return {min: low - 0.6, max: high + 0.6, minInterval: 1, axisTick: {show: false}, axisLabel: {color: INK, formatter: minus, ...ends}};
    });
    const grid = evenGrid(size, columns.max - columns.min, rows.max - rows.min);
    const dot = Math.max(2, Math.min(7, grid.width / (columns.max - columns.min) / 3));
    const xy = ([row, column]) => [column, row];
    const moved = found.filter(({sent, seen}) => String(sent) !== String(seen));
    const seenAt = (name, visits, colour) =>
      ({...dots(name, visits.map(({seen, position}) => [...xy(seen), position]), dot, solid(colour)), z: 4});
    return base({
      grid,
      legend: legend(['Sent', 'Seen there', ...(moved.length ? ['Seen elsewhere'] : [])]),
      xAxis: xAxis('MS1 column', columns),
      yAxis: yAxis('MS1 row', {...rows, inverse: true, nameGap: 34}),
      tooltip: {confine: true, formatter: ({value: [column, row, position]}) => `Position ${position}: row ${minus(row)}, column ${minus(column)}`},
      series: [
        dots('Sent', track.map(({sent, position}) => [...xy(sent), position]), 2 * dot, hollow),
        seenAt('Seen there', found.filter(visit => !moved.includes(visit)), BLUE),
        seenAt('Seen elsewhere', moved, ORANGE),
        segments(moved.map(({sent, seen}) => [...xy(sent), ...xy(seen)]), ORANGE, 3),
      ],
      table: trackTable,
    });
  }

  function trackOffsets() {
    const offsets = k => track.map(({sent, seen}, i) => [i + 1, seen ? seen[k] - sent[k] : null]);
    const size = track.length > 100 ? 3 : 5;
    return base({
      grid: plainGrid,
      legend: legend(['Rows', 'Columns']),
      xAxis: xAxis('Visit (in order of time)', {min: 0, minInterval: 1}),
      yAxis: yAxis('Seen less sent (elements)', range([0, ...[0, 1].flatMap(offsets).map(([, offset]) => offset)], 2)),
      tooltip: {confine: true, formatter: ({dataIndex: i, value}) => `Position ${track[i].position}: ${minus(value[1])}`},
      series: [dots('Rows', offsets(0), size + 4, {...hollow, borderColor: ORANGE}), dots('Columns', offsets(1), size, solid(BLUE))],
      table: trackTable,
    });
  }

  const stateTable = () => [
    ['Nominal real', 'Nominal imaginary', 'Learnt real', 'Learnt imaginary', 'Standard deviation of each part',
      'Phase error (degrees)', 'Its standard deviation'],
    ...states.nominal.map((nominal, k) => [...nominal, ...(states.learnt?.[k] ?? Array(5).fill(null))]),
  ];

  function statePlane(size) {
    const learnt = states.learnt ?? [];
    const limits = symmetric([...states.nominal, ...learnt].flatMap(([re, im]) => [1.05 * re, 1.05 * im]));
    const few = states.nominal.length <= MOST_LISTED_STATES;
    const circle = (_, api) => {
      const [cx, cy] = api.coord([0, 0]);
      return {type: 'circle', shape: {cx, cy, r: api.size([1, 1])[0]}, style: {fill: 'none', stroke: '#c5ccd4'}};
    };
    const bars = learnt.flatMap(([re, im, std]) => (std === null ? [] : [[re - std, im, re + std, im], [re, im - std, re, im + std]]));
    return base({
      grid: evenGrid(size, 1, 1),
      legend: legend(['Nominal', ...(states.learnt ? ['Learnt'] : [])]),
      xAxis: xAxis('Real part', limits),
      yAxis: yAxis('Imaginary part', {...limits, nameGap: 38}),
      tooltip: {confine: true, formatter: ({value: [re, im, std = null]}) => `Real ${withError(re, std)}<br>Imaginary ${withError(im, std)}`},
      series: [
        dots('Nominal', states.nominal, few ? 11 : 5, hollow),
        {...dots('Learnt', learnt, few ? 6 : 3, solid(BLUE)), z: 4},
        {type: 'custom', silent: true, clip: true, z: 1, renderItem: circle, data: [[0, 0]]},
        segments(learnt.map(([re, im], k) => [...states.nominal[k], re, im]), GREY, 1),
        segments(bars, INK, 5),
      ],
      table: stateTable,
    });
  }

  function stateErrors() {
    const degrees = ([re, im]) => (Math.round(Math.atan2(im, re) * 1800 / Math.PI) + 3600) % 3600 / 10;
    const points = states.learnt.map(([, , , error, std], k) => [degrees(states.nominal[k]), error, std]).filter(([, error]) => error !== null);
    const bars = points.map(([x, error, std]) => [x, error - std, x, error + std]);
    return base({
      xAxis: xAxis('Nominal phase (degrees)', {min: -45, max: 360, interval: 45}),
      yAxis: yAxis('Learnt less nominal (degrees)', range([0, ...bars.flatMap(bar => [bar[1], bar[3]])], 2)),
      tooltip: {confine: true, formatter: ({value: [x, error, std]}) => `At ${x} degrees: ${withError(error, std)}`},
      series: [dots('Learnt', points, points.length > MOST_LISTED_STATES ? 3 : 7, solid(BLUE)), segments(bars, INK, 5)],
      table: stateTable,
    });
  }

  return {
    ...(checks && {'check-points': checkPoints, 'check-errors': checkErrors}),
    'footprint-change': size =>
      footprintMap(size, footprint.change, {name: '|D - 1| (dB)', colours: Charts.LEVELS, ...range(footprint.change, 20)}),
    'footprint-phase': size => footprintMap(size, footprint.phase, {...Charts.PHASE_SCALE, name: 'Phase of D (degrees)'}),
    ...(track && {'track-map': trackMap, 'track-offsets': trackOffsets}),
    'state-plane': statePlane,
    ...(states.learnt && {'state-errors': stateErrors}),
  };
}
