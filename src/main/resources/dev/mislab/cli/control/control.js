// Sends the user's steps to mislab control. All text goes in through textContent, so it stays text.
'use strict';

(() => {
  const STATE_MS = 300;
  const METER_MS = 200;
  const STATE_TIMEOUT_MS = 15000;
  const HEALTH = {ok: ['OK', 'good'], retrying: ['retrying', 'caution'], failed: ['failed', 'bad']};

  const byId = id => document.getElementById(id);
  const rest = ms => new Promise(resolve => setTimeout(resolve, ms));
  const sentence = text => text[0].toUpperCase() + text.slice(1) + (text.endsWith('.') ? '' : '.');
  const mm = value => String(Number(value.toFixed(3))).replace('-', '−');
  const meter = MeterView();
  let state;
  let showSurface;
  let notice = {tone: '', text: ''};
  let outOfTouch = '';
  let ownMoves = 0;
  let steps = 0;
  let originTaken = false;

  function say(id, text) {
    if (byId(id).textContent !== text) byId(id).textContent = text;
  }

  function element(tag, text, className = '') {
    return Object.assign(document.createElement(tag), {textContent: text, className});
  }

  /** An attended move is halted if this page closes. A failure has `error` and `code`. */
  async function ask(route, body) {
    try {
      const reply = await fetch(`v1/${route}?attended`, {
        method: body ? 'POST' : 'GET',
        body: body && JSON.stringify(body),
        headers: {Authorization: `Bearer ${location.hash.slice(1)}`},
        signal: body ? null : AbortSignal.timeout(STATE_TIMEOUT_MS),
      });
      return await reply.json();
    } catch {
      return {code: 'no_contact', error: 'mislab control has ended, or the connection broke. See its terminal.'};
    }
  }

  /** One step by the user. Its failure stays in the banner until the next step. */
  async function step(route, body) {
    notice = {tone: '', text: ''};
    const reply = await ask(route, body);
    steps++;
    if (reply.code === 'stopped') notice = {tone: 'caution', text: 'Stopped.'};
    else if (reply.error) notice = {tone: 'bad', text: sentence(reply.error)};
    await refresh();
    return reply;
  }

  async function move(route, body) {
    ownMoves++;
    notice = {tone: '', text: ''};
    show();
    await step(route, body);
    ownMoves--;
    show();
  }

  async function stop() {
    const reply = await step('stop', {});
    if (!reply.error) notice = {tone: 'caution', text: reply.was_moving ? 'Stopped.' : 'Nothing was moving.'};
    show();
  }

  function place(moving) {
    if (!state.ms2) return 'Ready';
    if (moving) return 'Moving';
    if (state.x_mm === null) return state.can_home ? 'Not homed' : 'Place lost';
    return `X ${mm(state.x_mm)}, Y ${mm(state.y_mm)} mm${state.position ? ` · position ${state.position}` : ''}`;
  }

  function showStage(moving) {
    const span = ([low, high]) => `${mm(low)} to ${mm(high)}`;
    say('travel', state.travel_x_mm
      ? `Travel: X ${span(state.travel_x_mm)}, Y ${span(state.travel_y_mm)} mm.`
      : 'The travel is not known. Give travel_x_mm and travel_y_mm under [stage].');
    byId('motion').disabled = moving;
    for (const button of document.querySelectorAll('[data-jog], #take-origin')) button.disabled = state.x_mm === null;
    byId('origin').hidden = !state.origin_line;
    say('origin-line', state.origin_line ?? '');
    say('origin-problem', state.origin_problem ? sentence(state.origin_problem) : '');
    say('origin-note', originTaken
      ? 'Paste this line under [stage] in the campaign file:'
      : `The origin is where MS2 covers row 1, column 1 of MS1. ${state.origin_line ? 'It is now:' : 'It is not known yet.'}`);
  }

  function show() {
    const moving = ownMoves > 0 || state?.moving;
    byId('banner').className = `verdict ${outOfTouch ? 'bad' : notice.tone}`;
    say('place', outOfTouch ? 'No contact' : place(moving));
    say('message', outOfTouch || notice.text);
    byId('bench').classList.toggle('stale', Boolean(outOfTouch));
    if (!state) return;
    byId('devices').replaceChildren(...Object.entries(state.devices).map(([role, {health, summary}]) =>
      Object.assign(element('span', `${role} ${HEALTH[health][0]}`, `pill ${HEALTH[health][1]}`), {title: summary})));
    if (byId('warnings').textContent !== state.warnings.map(sentence).join('')) {
      byId('warnings').replaceChildren(...state.warnings.map(warning => element('li', sentence(warning))));
    }
    if (state.ms2) showStage(moving);
    showSurface({...state, moving});
  }

  function build() {
    say('name', state.name);
    document.title = `${state.name} · mislab control`;
    byId('simulated').hidden = !state.simulated;
    byId('bench').hidden = false;
    byId('stage').hidden = byId('stop').hidden = !state.ms2;
    if (!state.can_home) say('home', 'Mark');
    Object.assign(byId('position'), {min: 1, max: state.positions});
    Object.assign(byId('slot'), {min: 1, max: state.slots});
    byId('step').append(
      ...[0.1, 1, 10].map(size => new Option(`${size} mm`, size, size === 1, size === 1)),
      new Option('1 pitch', state.pitch_mm));
    showSurface = SurfaceView(state, body => step('pattern', body));
  }

  async function refresh() {
    const before = steps;
    const reply = await ask('state');
    // A step that ended meanwhile has made this reply old, and fetches its own.
    if (steps !== before) return;
    outOfTouch = reply.error ?? '';
    if (!reply.error) {
      state = reply;
      if (!showSurface) build();
    }
    show();
  }

  async function watchState() {
    for (;; await rest(outOfTouch ? 10 * STATE_MS : STATE_MS)) await refresh();
  }

  async function watchMeter() {
    for (let failures = 0; ; await rest(METER_MS)) {
      if (!state || outOfTouch || !byId('live').checked) continue;
      if (document.hidden || ownMoves > 0 || state.moving) {
        meter.pause('');
        continue;
      }
      const reading = await ask('meter', {});
      failures = reading.error ? failures + 1 : 0;
      const problem = reading.error ?? reading.problem;
      if (problem) meter.pause(sentence(problem));
      else if (byId('live').checked) meter.show(reading);
      // Retrying a dead device would keep the stage waiting.
      if (failures > 1) byId('live').checked = false;
    }
  }

  function onSubmit(id, send) {
    byId(id).onsubmit = event => {
      event.preventDefault();
      send(Object.fromEntries([...new FormData(event.target)].map(([name, value]) => [name, Number(value)])));
    };
  }

  onSubmit('to-position', body => move('move', body));
  onSubmit('to-place', body => move('move', body));
  onSubmit('to-slot', body => step('pattern', body));
  onSubmit('to-beam', body => step('pattern', body));
  for (const button of document.querySelectorAll('[data-jog]')) {
    const [x, y] = button.dataset.jog.split(',');
    button.onclick = () => move('jog', {dx_mm: x * byId('step').value, dy_mm: y * byId('step').value});
  }
  byId('home').onclick = () => move('home', {});
  byId('take-origin').onclick = async () => {
    if (!(await step('origin', {})).error) originTaken = true;
    show();
  };
  byId('live').onchange = () => {
    meter.forgetBest();
    meter.pause('');
  };
  byId('stop').onclick = stop;
  addEventListener('keydown', event => event.key === 'Escape' && stop());
  addEventListener('hashchange', () => location.reload());
  // A browser may keep a page that was left, with its requests still open.
  addEventListener('pagehide', () => ownMoves > 0 && fetch('v1/stop', {
    method: 'POST', keepalive: true, headers: {Authorization: `Bearer ${location.hash.slice(1)}`},
  }));
  watchState();
  watchMeter();
})();
