import { render } from 'preact';
import { App } from './app.js';
import { link } from './link/link.js';

link.start();
render(<App />, document.body);
