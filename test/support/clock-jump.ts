import type { Launch } from './icms.js';

/** Starts a daemon whose clocks, wall and monotonic, jump ahead by so much at each SIGUSR2. Its timers do not. */
export function jumpingBy(milliseconds: number): Launch {
  const script = `
    const [wall, monotonic] = [Date.now, performance.now.bind(performance)];
    let ahead = 0;
    Date.now = () => wall() + ahead;
    performance.now = () => monotonic() + ahead;
    process.on('SIGUSR2', () => console.error('the clocks are ahead by', (ahead += ${milliseconds})));`;
  return { node: ['--import', `data:text/javascript,${encodeURIComponent(script)}`] };
}
