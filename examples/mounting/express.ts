import express from 'express';
import { kit, port } from './kit.js';

const app = express();
app.use(kit.middleware);
app.use(express.json());
app.get('/hello', (_, response) => void response.send('Hello'));
app.listen(port, '127.0.0.1');
