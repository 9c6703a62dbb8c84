// Shows the meter's readings.
'use strict';

function MeterView() {
  const BAR_SPAN_DB = 40;
  const byId = id => document.getElementById(id);
  const shown = (value, digits) => value === null ? '–' : value.toFixed(digits).replace('-', '−');
  const inDb = value => value === null ? 'in the noise' : `${shown(value, 1)} dB`;
  let best = null;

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
    /** Greys the last reading, and says why there is no new one. */
    pause(reason) {
      byId('reading').className = 'stale';
      byId('meter-problem').textContent = reason;
    },

    show(reading) {
      byId('reading').className = '';
      byId('meter-problem').textContent = reading.split
        ? '' : 'The radios share no phase reference, so the two paths cannot be told apart.';
      const path = db => reading.split ? inDb(db) : 'unknown';
      const surface = meanDb(reading.surface_db);
      if (surface !== null && (best === null || surface > best)) best = surface;
      byId('surface-db').textContent = path(surface);
      byId('best').textContent = best === null ? '' : `best so far ${inDb(best)}`;
      byId('leakage-db').textContent = path(meanDb(reading.leakage_db));
      byId('noise').textContent = `noise ${inDb(reading.noise_db)}`;
      byId('antennas').replaceChildren(...reading.power_db.map((power, r) => {
        const row = document.createElement('tr');
        row.append(
          cell(r + 1), cell(shown(power, 1)), cell(shown(reading.antenna_snr_db[r], 0)),
          cell(shown(reading.phase_deg[r], 0)),
          bar(reading.surface_db[r], reading.noise_db, 'via'), bar(reading.leakage_db[r], reading.noise_db, 'around'));
        return row;
      }));
    },

    forgetBest() {
      best = null;
    },
  };
}
