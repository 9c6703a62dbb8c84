// Shows the meter's readings.
'use strict';

function MeterView() {
  const BAR_SPAN_DB = 40;
  const byId = id => document.getElementById(id);
  const shown = (value, digits) => value == null ? '–' : value.toFixed(digits).replace('-', '−');
  const inDb = value => value === null ? 'in the noise' : `${shown(value, 1)} dB`;
  let best = null;
  let split;

  function meanDb(levels) {
    const sum = levels.reduce((total, db) => total + (db === null ? 0 : 10 ** (db / 10)), 0);
    return sum > 0 ? 10 * Math.log10(sum / levels.length) : null;
  }

  function cell(text) {
    const made = document.createElement('td');
    made.textContent = text;
    return made;
  }

  /** Bars begin at the noise. */
  function bar(db, noiseDb, kind) {
    const made = cell(shown(db, 1));
    made.className = kind;
    made.style.setProperty('--level', `${db === null ? 0 : Math.max(0, 100 * (db - noiseDb) / BAR_SPAN_DB)}%`);
    return made;
  }

  return {
    show(reading) {
      const total = meanDb(reading.power_db);
      const main = reading.split ? meanDb(reading.surface_db) : total;
      const noiseDb = reading.noise_db ?? null;
      if (reading.split !== split) best = null;
      split = reading.split;
      if (main !== null && (best === null || main > best)) best = main;
      byId('surface-name').textContent = split ? 'Through the surface' : 'Total power';
      byId('surface-db').textContent = inDb(main);
      byId('best').textContent = best === null ? '' : `best so far ${inDb(best)}`;
      byId('leakage-name').textContent = split ? 'Leakage' : 'Above the noise';
      byId('leakage-db').textContent = split ? inDb(meanDb(reading.leakage_db))
        : noiseDb === null ? '–' : inDb(total === null ? null : total - noiseDb);
      byId('noise').textContent = noiseDb === null ? '' : `noise ${inDb(noiseDb)}`;
      byId('reading').classList.toggle('total', !split);
      byId('antennas').replaceChildren(...reading.power_db.map((power, r) => {
        const row = document.createElement('tr');
        row.append(
          cell(r + 1), cell(shown(power, 1)), cell(shown(reading.antenna_snr_db?.[r], 0)),
          cell(shown(reading.phase_deg?.[r], 0)),
          bar(reading.surface_db[r], reading.noise_db, 'via'), bar(reading.leakage_db[r], reading.noise_db, 'around'));
        return row;
      }));
    },

    forgetBest() {
      best = null;
    },
  };
}
