// The plots of a run that was measured and not fitted.
'use strict';

(() => {
  const {base, xAxis, yAxis, range, counting, heatMap, LEVELS, PHASE_SCALE} = Charts;
  const byId = id => document.getElementById(id);
  const run = JSON.parse(byId('data').textContent);
  const data = run.readings;
  if (!data) {
    ['by-pattern', 'strongest'].forEach(id => byId(id).remove());
    return;
  }

  const [position, pair] = [byId('position'), byId('pair')];
  data.positions.forEach(number => position.add(new Option(number)));
  position.value = data.bestPosition;
  data.phases.forEach((_, p) => pair.add(new Option(`rx ${p % data.rx + 1}, tx ${Math.floor(p / data.rx) + 1}`)));
  byId('partial').hidden = !data.partial;

  const beams = data.azimuths.length > 0;
  const xName = beams ? 'Azimuth (degrees)' : 'Pattern';
  const xs = beams ? data.azimuths : counting(data.patterns);
  const here = values => values.slice(position.selectedIndex * data.patterns).slice(0, data.patterns);
  const phases = () => data.phases[pair.selectedIndex];

  function curve(values, name, limits, joined) {
    return base({
      xAxis: xAxis(xName, beams ? range(xs, 2) : {min: 0, max: data.patterns + 1, minInterval: 1}),
      yAxis: yAxis(name, limits),
      series: [{type: joined ? 'line' : 'scatter', symbolSize: 6, data: values.map((value, i) => [xs[i], value])}],
    });
  }

  function power() {
    const [levels, stds] = [here(data.power), here(data.std)];
    return {
      ...curve(levels, 'Power (dB)', range(levels, 3), beams),
      tooltip: {confine: true, formatter: ({dataIndex: i}) => `${xName} ${xs[i]}: ${Charts.withError(levels[i], stds[i])} dB`},
      table: () => [[xName, 'Power (dB)', 'Standard deviation'], ...xs.map((x, i) => [x, levels[i], stds[i]])],
    };
  }

  const map = (size, values, scale) => heatMap(size, {
    rows: data.positions, columns: xs, rowName: 'Position', columnName: xName, values, scale,
  });
  const plots = {
    power,
    phase: () => curve(here(phases()), PHASE_SCALE.name, {min: -180, max: 180, interval: 90}, false),
    best: size => Charts.surfaceMap(size, data.ms1, data.bestPhases, PHASE_SCALE),
    ...(data.positions.length > 1 && {
      'power-map': size => map(size, data.power, {name: 'Power (dB)', colours: LEVELS, ...range(data.power, 3)}),
      'phase-map': size => map(size, phases(), PHASE_SCALE),
    }),
  };

  // Free-running radios leave no phase to show.
  if (data.phases.length === 0) {
    delete plots.phase;
    delete plots['phase-map'];
    pair.parentElement.remove();
  }

  const marks = () => [run.simulated && 'SIMULATED', !run.finished && 'UNFINISHED RUN', !data.trusted && 'UNTRUSTED'];
  const redraws = [];
  for (const figure of document.querySelectorAll('figure')) {
    if (!plots[figure.id]) figure.remove();
  }
  for (const figure of document.querySelectorAll('figure')) {
    const chart = document.createElement('div');
    chart.className = 'chart';
    chart.setAttribute('role', 'img');
    chart.setAttribute('aria-label', figure.querySelector('figcaption').textContent);
    figure.append(chart);
    redraws.push(Charts.mount(chart, plots[figure.id], {name: () => run.name, marks}));
  }
  position.onchange = pair.onchange = () => redraws.forEach(redraw => redraw());
})();
