export const find = <Kind extends Element = HTMLElement>(selector: string, within: ParentNode = document): Kind =>
  within.querySelector(selector) as Kind;

const sentence = (text: string): string => text.replace(/[^.?]$/, '$&.');

/** Shows a message above the pictures, or with none hides it. */
export function tell(kind: 'error' | 'warning', message = ''): void {
  find(`#${kind}`).hidden = message === '';
  find(`#${kind} span`).textContent = sentence(message);
}
