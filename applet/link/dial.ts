import type { Dial } from '../../protocol/connection.js';

const OPEN_MS = 8000;

/** Beside the page, so that the applet works under any path that a proxy gives it. */
export const dial: Dial = (events) =>
  new Promise((resolve, reject) => {
    const socket = new WebSocket(new URL('ws', location.href).href.replace(/^http/, 'ws'));
    const deadline = setTimeout(() => socket.close(), OPEN_MS);
    socket.onopen = () => {
      clearTimeout(deadline);
      resolve({ send: (text) => socket.send(text), close: () => socket.close() });
    };
    socket.onmessage = ({ data }: MessageEvent<string>) => events.text(data);
    socket.onclose = () => {
      reject(new Error('the daemon cannot be reached'));
      events.closed();
    };
  });
