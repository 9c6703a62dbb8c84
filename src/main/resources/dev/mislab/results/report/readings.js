// The plots of a run that was measured and not fitted.
'use strict';

(() => {
  const {base, xAxis, yAxis, range, counting, heatMap, LEVELS, PHASE_SCALE} = Charts;
  const {byId} = Page;
  const data = Page.data.readings;

  const [position, pair] = [byId('position'), byId('pair')];
  data.positions.forEach(number => position.add(new Option(number)));
  position.value = data.bestPosition;
  data.phases.forEach((_, p) => pair.add(new Option(`rx ${p % data.rx + 1}, tx ${Math.floor(p / data.rx) + 1}`)));
  byId('swept').hidden = !data.swept;
  byId('partial').hidden = !data.partial;

  const beams = data.azimuths.length > 0;
  const xName = beams ? 'Azimuth (degrees)' : 'Pattern';
  const xs = beams ? data.azimuths : counting(data.patterns);
  const here = values => values.slice(position.selectedIndex * data.patterns).slice(0, data.patterns);
  const phases = () => data.phases[pair.selectedIndex];
  const at = () => `position ${position.value}`;
  const strongest = `pattern ${data.bestPattern}, position ${data.bestPosition}`;
  const phaseScale = subject => ({...PHASE_SCALE, name: `Phase, ${subject} (degrees)`});

  function curve(values, name, limits, joined) {
    return base({
      xAxis: xAxis(xName, beams ? range(xs, 2) : {min: 0, max: data.patterns + 1, minInterval: 1}),
      yAxis: yAxis(name, limits),
      series: [{type: joined ? 'line' : 'scatter', symbolSize: 6, data: values.map((value, i) => [xs[i], value])}],
    });
  }

  function power() {
    const [levels, stds] = [here(data.power), here(data.std)];
    const name = `Power, ${at()} (dB)`;
    return {
      ...curve(levels, name, range(levels, 3), beams),
      subject: at(),
      tooltip: {confine: true, formatter: ({dataIndex: i}) => `${xName} ${Charts.brief(xs[i])}: ${Charts.withError(levels[i], stds[i])} dB`},
      table: () => [[xName, name, 'Standard deviation'], ...xs.map((x, i) => [x, levels[i], stds[i]])],
    };
  }

  function phase() {
    const subject = `${at()}, ${pair.value}`;
    return {...curve(here(phases()), phaseScale(subject).name, {min: -180, max: 180, interval: 90}, false), subject};
  }

  const map = (size, values, scale) => heatMap(size, {
    rows: data.positions, columns: xs, rowName: 'Position', columnName: xName, values, scale, ruled: beams,
  });
  const plots = {
    power,
    phase,
    best: size => ({...Charts.surfaceMap(size, data.ms1, data.bestPhases, phaseScale(strongest)), subject: strongest}),
    ...(data.positions.length > 1 && {
      'power-map': size => map(size, data.power, {name: 'Power (dB)', colours: LEVELS, ...range(data.power, 3)}),
      'phase-map': size => ({...map(size, phases(), phaseScale(pair.value)), subject: pair.value}),
    }),
  };

  // Free-running radios leave no phase to show.
  if (data.phases.length === 0) {
    delete plots.phase;
    delete plots['phase-map'];
    pair.parentElement.remove();
  }

  Page.table('ranking', 'ranking', ['Strongest first', 'Power (dB)'],
    data.ranking.map(([name, db, std]) => [name, Charts.withError(db, std)]));
  const redraw = Page.draw('readings', plots, () => [!data.trusted && 'UNTRUSTED']);
  position.onchange = pair.onchange = () => redraw();
})();
