// Shows a comparison, from the JSON that `mislab compare` prints.
'use strict';

(() => {
  const {base, xAxis, yAxis, range, minus, BLUE, ORANGE} = Charts;
  const {byId, element, table} = Page;
  const data = Page.data.comparison;
  const MOST_ROWS = 100;
  // About where an element counts as changed.
  const FULL_ERROR_BARS = 5;

  const fixed = (value, decimals) => (value === null ? '–' : minus(value.toFixed(decimals).replace(/^-(?=[0.]+$)/, '')));
  const signed = (value, decimals) => fixed(value, decimals).replace(/^(?=[\d.]*[1-9])/, '+');
  const plots = {};

  function sides() {
    const prediction = ({prediction_error_db: db, prediction_error_is_upper_limit: limit}) =>
      (db === null ? 'not known' : `${limit ? '<\u00a0' : ''}${fixed(db, 1)}\u00a0dB`);
    const fit = side => `${side.verdict}; prediction error ${prediction(side)}; terms: ${side.terms.join(', ') || 'none'}`;
    const kind = side => (data.readings ? 'measured, with no fit' : fit(side));
    table('sides', 'log', ['', 'Where', 'What'], [['A', data.a.path, kind(data.a)], ['B', data.b.path, kind(data.b)]]);
  }

  function differences(id, noun, rows) {
    if (rows.length) table(id, 'settings pair', [noun, 'A', 'B'], rows);
    else byId(id).append(element('p', {}, `No ${noun.toLowerCase()} differs.`));
  }

  function changes(id, noun, list) {
    const rows = list.map(change =>
      [change[noun.toLowerCase()], signed(change.phase_deg, 2), signed(change.loss_db, 3), fixed(change.error_bars, 1)]);
    table(id, 'numbers', [noun, 'Phase (degrees)', 'Loss (dB)', 'Error bars'], rows, i => list[i].changed);
  }

  function cascade({changed, change_db, expected_db, gain_db, elements, explained_by_antenna_gains}) {
    const moved = elements.filter(change => change.changed);
    const tile = (name, value, remark, marked) => element('div', {className: marked ? 'caution' : ''},
      element('dt', {}, name), element('dd', {}, value, element('small', {}, remark)));
    byId('cascade-tiles').append(
      tile('Change', change_db === null ? 'none' : `${fixed(change_db, 1)} dB`, "of the cascade's energy", changed),
      tile('Expected', `${fixed(expected_db, 1)} dB`, 'from the error bars alone'),
      tile('Changed elements', moved.length, `of ${elements.length} compared`, moved.length),
      tile('Common gain', `${signed(gain_db, 2)} dB`, minus(data.commonPhase)));
    byId('by-antennas').hidden = !explained_by_antenna_gains;
    if (moved.length) changes('changed-elements', 'Element', moved);

    const map = (figure, scale) => size => {
      const values = Array(data.ms1.rows * data.ms1.columns).fill(null);
      elements.forEach(change => { values[change.element - 1] = figure(change); });
      const label = value => fixed(value, Math.abs(value) < 10 ? 1 : 0);
      const subject = data.frequency_hz && `${data.frequency_hz / 1e9} GHz`;
      const {name, ...colours} = scale(values);
      const named = {...colours, name: subject ? name.replace(' (', `, ${subject} (`) : name};
      return {...Charts.surfaceMap(size, data.ms1, values, named, {label, framed: moved.map(change => change.element - 1)}), subject};
    };
    plots['change-size'] = map(change => change.error_bars,
      values => ({name: 'Change (error bars)', colours: Charts.HEAT, ...range([0, FULL_ERROR_BARS, ...values], 1)}));
    plots['change-gain'] = map(change => change.loss_db && -change.loss_db, values => Charts.signedScale('Change of gain (dB)', values, 2));
    plots['change-phase'] = map(change => change.phase_deg, values => Charts.signedScale('Change of phase (degrees)', values, 20));
  }

  function band(each) {
    const hz = each.map(one => one.frequency_hz);
    const curve = (name, key) => [name, each.map(one => one[key] ?? null)];
    byId('band').hidden = false;
    byId('band-count').textContent = `${each.filter(one => one.changed).length} of ${each.length} have changed. ` +
      `The sections below show ${data.frequency_hz / 1e9} GHz, where A and B differ most.`;
    plots['band-change'] = () =>
      Charts.spectrum(hz, 'Over the cascade’s energy (dB)', [curve('Change', 'change_db'), curve('Error bars alone', 'expected_db')], 6);
    plots['band-gain'] = () => Charts.spectrum(hz, 'Common gain (dB)', [curve('B over A', 'gain_db')], 1);
  }

  function readings({compared}) {
    table('readings-summary', 'log', ['', ''], data.summary.map(({label, text}) => [label, minus(text)]));
    const [a, b] = [data.a.readings, data.b.readings];
    const position = byId('position');
    [...new Set([...a, ...b].map(reading => reading.position))].sort((x, y) => x - y).forEach(u => position.add(new Option(u)));
    position.value = (compared.find(change => change.changed) ?? compared[0] ?? data.b.best ?? data.a.best)?.position;
    const here = list => list.filter(reading => String(reading.position) === position.value);
    const beams = [...a, ...b].every(reading => 'azimuth_deg' in reading);
    const x = reading => (beams ? reading.azimuth_deg : reading.pattern);
    const xName = beams ? 'Azimuth (degrees)' : 'Pattern';
    const curve = (name, list, color) =>
      ({name, color, type: beams ? 'line' : 'scatter', symbolSize: 6, data: here(list).map(r => [x(r), r.power_db])});
    plots.power = () => base({
      subject: `position ${position.value}`,
      grid: {left: 68, right: 16, top: 46, bottom: 46},
      legend: Charts.legend(['A', 'B']),
      xAxis: xAxis(xName, beams ? range([...a, ...b].map(x), 2) : {min: 0, minInterval: 1}),
      yAxis: yAxis(`Power, position ${position.value} (dB)`, range(here([...a, ...b]).map(r => r.power_db), 3)),
      series: [curve('A', a, BLUE), curve('B', b, ORANGE)],
    });
    return () => {
      const list = here(compared).sort((p, q) => q.error_bars - p.error_bars).slice(0, MOST_ROWS).sort((p, q) => x(p) - x(q));
      const rows = list.map(change => [fixed(x(change), beams ? 1 : 0), signed(change.change_db, 2), fixed(change.error_bars, 1)]);
      table('readings-changes', 'numbers', [xName, 'Change (dB)', 'Error bars'], rows, i => list[i].changed);
      byId('readings-changes').hidden = !list.length;
    };
  }

  sides();
  byId('settings-unknown').hidden = Boolean(data.settings);
  if (data.settings) differences('differing-settings', 'Setting', data.differingSettings);
  differences('differing-notes', 'Note', data.differingNotes);
  for (const [part, noun] of [['theta', 'Element'], ['states', 'State']]) {
    byId(part).hidden = !data[part].length;
    changes(`${part}-changes`, noun, data[part]);
  }
  byId('cascade').hidden = !data.cascade;
  byId('readings').hidden = !data.readings;
  if (data.by_frequency) band(data.by_frequency);
  if (data.cascade) cascade(data.cascade);
  const list = data.readings && readings(data.readings);
  list?.();
  const redraw = Page.draw('comparison', plots);
  byId('position').onchange = () => {
    list();
    redraw();
  };
})();
