// The live page's plots, by the id of their element. `key` is what a plot's picture depends on.
'use strict';

const LivePlots = (() => {
  const {base, xAxis, yAxis, range, counting, BLUE} = Charts;

  function grid(size, {ms1, ms2, route, complete, position}) {
    const across = ms1.columns - ms2.columns + 1;
    const centre = u => [u % across + (ms2.columns + 1) / 2, Math.floor(u / across) + (ms2.rows + 1) / 2];
    const room = {width: size.width - 138, height: size.height - 70};
    const box = Charts.squareCells(room, ms1.rows, ms1.columns);
    const labels = count => ({...Charts.cellAxis(counting(count), 10), splitLine: {show: true, interval: 0, lineStyle: {color: Charts.LINE}}});
    const scale = count => ({show: false, min: 0.5, max: count + 0.5});
    const dot = Math.max(2, Math.min(8, box.width / ms1.columns / 3));
    const layer = (_, api) => {
      const [x, y] = api.coord(centre(position));
      const [width, height] = [box.width / ms1.columns * ms2.columns, box.height / ms1.rows * ms2.rows];
      return {
        type: 'rect', shape: {x: x - width / 2, y: y - height / 2, width, height},
        style: {fill: '#e8743b66', stroke: '#c4501a', lineWidth: 2},
      };
    };
    return base({
      grid: {left: 50 + (room.width - box.width) / 2, top: 24, ...box},
      tooltip: {show: false},
      xAxis: [scale(ms1.columns), xAxis('MS1 column', {...labels(ms1.columns), position: 'bottom', axisTick: {show: false}})],
      yAxis: [
        {...scale(ms1.rows), inverse: true},
        yAxis('MS1 row', {...labels(ms1.rows), inverse: true, position: 'left', nameGap: 34, axisTick: {show: false}}),
      ],
      series: [
        {type: 'line', silent: true, color: '#a9b4c0', symbolSize: dot - 1, lineStyle: {width: 1}, data: route.map(centre)},
        {type: 'scatter', silent: true, z: 4, symbolSize: dot, itemStyle: {color: BLUE, opacity: 1}, data: complete.map(centre)},
        {type: 'custom', silent: true, z: 5, renderItem: layer, data: position < 0 ? [] : [centre(position)]},
      ],
      table: () => [
        ['Visit', 'Position', 'MS1 row of the centre', 'MS1 column of the centre', 'Complete', 'MS2 is here'],
        ...route.map((u, i) => [i + 1, u + 1, ...centre(u).reverse(), Number(complete.includes(u)), Number(u === position)]),
      ],
    });
  }

  const latest = ({slot, checkSlot, slotPosition}) => (slot < 0 ? 'none yet'
    : `position ${slotPosition + 1}, ${checkSlot >= 0 ? `check ${checkSlot + 1}` : `slot ${slot + 1}`}`);

  function pattern(size, status) {
    const scale = {...Charts.PHASE_SCALE, name: `Phase, ${latest(status)} (°)`};
    return {...Charts.surfaceMap(size, status.ms1, status.pattern ?? [], scale), subject: latest(status)};
  }

  // The axis only ever grows, so that the bars move and not the scale.
  let snrSeen = {min: 0, max: 10};

  function snr(_, status) {
    snrSeen = range([snrSeen.min, snrSeen.max, ...status.snr], 1);
    return base({
      xAxis: xAxis('Receive antenna', Charts.cellAxis(counting(status.snr.length), 10)),
      subject: latest(status),
      yAxis: yAxis(`SNR, ${latest(status)} (dB)`, {...snrSeen, nameGap: 36}),
      tooltip: {show: false},
      series: [{type: 'bar', barMaxWidth: 28, silent: true, data: status.snr}],
    });
  }

  function history(_, {estimate, route}) {
    const points = (estimate?.history ?? []).map(fit =>
      [fit.positions, fit.expected_nmse_db, fit.prediction_error_db, fit.prediction_error_is_upper_limit]);
    const curve = (name, k, color) =>
      ({name, color, type: 'line', symbol: 'circle', symbolSize: 6, data: points.map(point => [point[0], point[k]])});
    return base({
      grid: {left: 68, right: 16, top: 46, bottom: 46},
      legend: Charts.legend(['Prediction error', 'Cascade NMSE']),
      xAxis: xAxis('Positions measured', {min: 0, max: range([0, route.length], 6).max, minInterval: 1}),
      yAxis: yAxis('Error (dB)', range(points.flatMap(point => point.slice(1, 3)), 6)),
      tooltip: {
        confine: true,
        formatter: ({value: [count, db], seriesIndex, dataIndex}) =>
          `${count} positions: ${seriesIndex && points[dataIndex][3] ? 'below ' : ''}${Charts.minus(db.toFixed(1))} dB`,
      },
      series: [curve('Cascade NMSE', 1, BLUE), curve('Prediction error', 2, Charts.ORANGE)],
      table: () => [
        ['Positions measured', 'Cascade NMSE (dB)', 'Prediction error (dB)', 'It is an upper limit'],
        ...points.map(([count, nmse, prediction, isLimit]) => [count, nmse, prediction, Number(isLimit)]),
      ],
    });
  }

  return {
    grid: {plot: grid, key: status => [status.position, status.complete.length, status.route.length]},
    pattern: {plot: pattern, key: latest},
    snr: {plot: snr, key: status => [status.snr, latest(status)]},
    history: {plot: history, key: status => [status.estimate?.history, status.route.length]},
  };
})();
