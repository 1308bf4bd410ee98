import './forms.js';
import './search.js';
