/** The worker's side of `Rig.worker`. */
export const options = JSON.parse(process.argv[2]);

export function serve<Message>(answer: (message: Message) => unknown = () => 0) {
  process.on('message', async (message) => process.send!((await answer(message as Message)) ?? 0));
  process.on('disconnect', () => process.exit());
  process.send!('ready');
}
