// Texts for the tests to submit.

export const HONEST =
  "Thanks for the clear write-up. " +
  "I tried the second approach on our build and it fixed the linker error.";

export const SPAM =
  "Work from home and earn $500 per day, guaranteed. Click here to make money fast!";

const TRADES = [
  "A bakery by the river that sells sourdough and rye, open on weekday mornings.",
  "Bicycle repairs while you wait, with spare wheels for most older frames.",
  "Our library lends garden tools and runs a seed exchange every spring.",
  "Piano lessons for adults who last played at school, in a quiet studio.",
];

/** Clean listings, which wait for a moderator. They come back newest first, as in the queue. */
export async function submitListings(server, count) {
  const items = [];
  for (const content of TRADES.slice(0, count)) {
    items.unshift(await server.submit({ kind: "listing", content }));
  }
  return items;
}
