// The report's plots of the run and of the linear model. Each gives chart options for a size in pixels.
'use strict';

function reportPlots(run, fit, chosenLink) {
  const {base, xAxis, yAxis, range, counting, brief, LEVELS, HEAT, PHASE_SCALE} = Charts;

  function errorBar(_, api) {
    const [x, low] = api.coord([api.value(0), api.value(1)]);
    const high = api.coord([api.value(0), api.value(2)])[1];
    const cap = Math.min(8, api.size([1, 0])[0] / 3);
    const line = (x1, y1, x2, y2) =>
      ({type: 'line', shape: {x1, y1, x2, y2}, style: {stroke: Charts.INK, lineWidth: 1}});
    return {
      type: 'group',
      children: [line(x, low, x, high), line(x - cap, low, x + cap, low), line(x - cap, high, x + cap, high)],
    };
  }

  function theta(size, key, name, limits) {
    const points = fit.theta.map(element => [element[key], element[key + 'Std']]);
    const bars = points.flatMap(([value, std], n) => (std === null ? [] : [[n, value - std, value + std]]));
    const levels = [...points.map(([value]) => value), ...bars.flatMap(bar => bar.slice(1))];
    const text = ({dataIndex}) => Charts.withError(...points[dataIndex]);
    return base({
      xAxis: xAxis('MS2 element', Charts.cellAxis(counting(points.length), size.width / 34)),
      yAxis: yAxis(name, limits ?? range([0, ...levels], 0.2)),
      tooltip: {confine: true, formatter: text},
      series: [
        {
          type: 'scatter', symbolSize: points.length > 32 ? 4 : 7, itemStyle: {opacity: 1},
          data: points.map(([value]) => value),
        },
        {type: 'custom', renderItem: errorBar, encode: {x: 0, y: [1, 2]}, data: bars, clip: true, silent: true},
      ],
      table: () => [['MS2 element', name, 'Standard deviation'], ...points.map((point, n) => [n + 1, ...point])],
    });
  }

  const levelMap = (size, values, name) =>
    Charts.surfaceMap(size, fit.cascade.ms1, values, {name, colours: LEVELS, ...range(values, 3)});

  function slotMap(size, map, scale) {
    const option = Charts.heatMap(size, {...map, rowName: 'Position', columnName: 'Slot', scale});
    const headings = ['First position of the cell', 'First slot of the cell', `Worst in the cell: ${scale.name}`];
    return map.pooled === 1 ? option : {...option, table: () => [headings, ...option.table().slice(1)]};
  }

  function snapshotPhases(size) {
    const name = 'Phase of the snapshot (degrees)';
    const scale = Charts.signedScale(name, fit.snapshotPhases.values, 1);
    return slotMap(size, fit.snapshotPhases, scale.max > 90 ? {...PHASE_SCALE, name} : scale);
  }

  function drift(values, name, leastSpan) {
    return base({
      xAxis: xAxis('Visit (in order of time)', {min: 0, minInterval: 1}),
      yAxis: yAxis(name, range(values, leastSpan)),
      tooltip: {
        confine: true, trigger: 'axis',
        formatter: ([{dataIndex: i}]) =>
          `Position ${fit.drift.positions[i]}<br>${name}: ${values[i] === null ? 'left out' : brief(values[i])}`,
      },
      series: [{
        type: 'line', symbol: 'circle', symbolSize: 4, lineStyle: {width: 1.3},
        data: values.map((value, i) => [i + 1, value]),
      }],
      table: () => [['Visit', 'Position', name], ...values.map((value, i) => [i + 1, fit.drift.positions[i], value])],
    });
  }

  function convergence() {
    const floor = {
      silent: true, symbol: 'none', precision: 4, data: [{yAxis: fit.noiseFloor}],
      lineStyle: {color: '#8f5a00'},
      label: {position: 'insideStartBottom', formatter: 'expected from noise alone', color: '#8f5a00'},
    };
    return base({
      xAxis: xAxis('Iteration', {min: 0, minInterval: 1}),
      yAxis: yAxis('Relative squared error (dB)', range([...fit.errors, fit.noiseFloor], 1)),
      tooltip: {confine: true, formatter: ({value: [i, db]}) => `Iteration ${i}: ${brief(db)} dB`},
      series: [{
        type: 'line', symbol: 'circle', symbolSize: 6,
        data: fit.errors.map((db, i) => [i + 1, db]),
        markLine: fit.noiseFloor === null ? undefined : floor,
      }],
      table: () => [
        ['Iteration', 'Relative squared error (dB)', 'Expected from noise alone (dB)'],
        ...fit.errors.map((db, i) => [i + 1, db, fit.noiseFloor]),
      ],
    });
  }

  function time() {
    const phases = Object.entries(run.seconds).map(([key, seconds]) => ({name: key.replace('_', ' '), seconds}));
    const total = phases.reduce((sum, phase) => sum + phase.seconds, 0);
    const [unit, seconds] = total > 1200 ? ['min', 60] : ['s', 1];
    return base({
      grid: {left: 112, right: 44, top: 24, bottom: 46},
      xAxis: xAxis(`Time (${unit})`, {splitNumber: 4}),
      yAxis: yAxis('', {type: 'category', inverse: true, data: phases.map(phase => phase.name), splitLine: {show: false}}),
      series: [{
        type: 'bar', barMaxWidth: 18,
        data: phases.map(phase => Number((phase.seconds / seconds).toFixed(3))),
        label: {
          show: true, position: 'right', color: Charts.INK,
          formatter: ({value}) => `${Math.round(100 * value * seconds / (total || 1))}%`,
        },
      }],
      table: () => [['Phase', 'Time (s)'], ...phases.map(phase => [phase.name, phase.seconds])],
    });
  }

  const link = () => fit.cascade.links[chosenLink().index];
  const ofLink = option => ({...option, subject: chosenLink().name});
  return {
    ...(run.snr && {
      snr: size => slotMap(size, run.snr, {name: 'SNR (dB)', colours: LEVELS, ...range(run.snr.values, 6)}),
      time,
    }),
    ...(fit && {
      'ms2-phase': size => theta(size, 'phase', 'Phase (degrees)', {min: -180, max: 180, interval: 90}),
      'ms2-loss': size => theta(size, 'loss', 'Loss (dB)'),
      'cascade-power': size => levelMap(size, fit.cascade.power, 'Mean gain (dB)'),
      'cascade-error': size => levelMap(size, fit.cascade.error, 'Expected NMSE (dB)'),
      'link-power': size => ofLink(levelMap(size, link().power, `Gain, ${chosenLink().name} (dB)`)),
      'link-phase': size => ofLink(Charts.surfaceMap(size, fit.cascade.ms1, link().phase,
        {...PHASE_SCALE, name: `Phase, ${chosenLink().name} (degrees)`})),
      // The scale always reaches 10 dB, so that plain noise looks pale.
      residual: size => slotMap(size, fit.residual,
        {name: 'Residual over noise (dB)', colours: HEAT, ...range([0, 10, ...fit.residual.values.filter(db => db > 0)], 1)}),
      convergence,
    }),
    ...(fit?.snapshotPhases && {'snapshot-phase': snapshotPhases}),
    ...(fit?.drift && {
      'drift-phase': () => drift(Charts.unwrappedDeg(fit.drift.gains), 'Drift of phase (degrees)', 4),
      'drift-gain': () => drift(fit.drift.gains.map(g => g && Charts.decibels(g.re ** 2 + g.im ** 2)), 'Drift of gain (dB)', 0.4),
    }),
  };
}
