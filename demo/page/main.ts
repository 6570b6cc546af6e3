import { find, tell } from './dom.js';
import { openCamera, openVideo } from './feeds.js';
import { Player } from './player.js';
import { connectStudio } from './remote.js';

const studio = connectStudio();
const player = new Player(studio);

async function choose(button: 'scene' | 'camera' | 'open', name: string, open: () => Promise<void>): Promise<void> {
  tell('error');
  try {
    await open();
    for (const choice of find('#sources').children) choice.ariaPressed = String(choice.id === button);
    find('#source-name').textContent = name;
  } catch (error) {
    tell('error', `${name}: ${(error as Error).message}`);
  }
}

/** Video that fieldcodec does not decode, such as VP9, is left to the browser. */
function chooseFile(file: File | undefined): void {
  if (!file) return;
  void choose('open', file.name, () =>
    player.open(file).catch(async (error: Error & { code?: string }) => {
      if (error.code !== 'unsupported') throw error;
      await player.open(await openVideo(file).catch(() => Promise.reject(error)));
    }),
  );
}

async function download(): Promise<void> {
  const file = await studio.download();
  const link = Object.assign(document.createElement('a'), { href: URL.createObjectURL(file), download: file.name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

const chooseScene = (): Promise<void> => choose('scene', 'Generated scene', () => player.open('scene'));
const picker = find<HTMLInputElement>('#file');

find('#scene').onclick = chooseScene;
find('#camera').onclick = () => choose('camera', 'Webcam', async () => player.open(await openCamera()));
find('#open').onclick = () => picker.click();
picker.onchange = () => {
  chooseFile(picker.files?.[0]);
  picker.value = '';
};
find('#find').onclick = () => player.aim('find');
find('#pause').onclick = () => player.setPaused();
find('#download').onclick = () => download().catch((error: Error) => tell('error', error.message));
for (const kind of ['error', 'warning'] as const) find(`#${kind} button`).onclick = () => tell(kind);

const overlay = find('#drop');
ondragover = (event) => {
  event.preventDefault();
  overlay.hidden = !event.dataTransfer?.types.includes('Files');
};
overlay.ondragleave = () => (overlay.hidden = true);
ondrop = (event) => {
  event.preventDefault();
  overlay.hidden = true;
  chooseFile(event.dataTransfer?.files[0]);
};

void chooseScene();
