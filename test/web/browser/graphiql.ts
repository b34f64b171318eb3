import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';

export function graphiql(site) {
  const editorOf = (page) => page.locator('.graphiql-query-editor .view-lines').first();
  async function run(page, expected: string) {
    await page.getByRole('button', { name: /^Run/ }).first().click();
    await page.locator('.graphiql-response').getByText(expected).first().waitFor();
  }

  test('GraphiQL opens with the examples, runs one and completes a name', async () => {
    const page = await site.context.newPage();
    await page.goto(`${site.api.origin}/graphql`);
    await editorOf(page).getByText('lastProcessedHeight').waitFor();
    expect(await page.locator('.graphiql-tab').count()).toBe(readdirSync('web/graphiql/examples').length);
    await run(page, 'memberCount');

    // Only the worker, with the API's schema, knows this name.
    await editorOf(page).click();
    await page.keyboard.press('ControlOrMeta+A');
    await page.keyboard.insertText('{ tallySnapshotV');
    await page.keyboard.press('Control+Space');
    await page.locator('.suggest-widget').getByText('tallySnapshotVersions').first().waitFor();
    await page.waitForFunction(() => Object.values(localStorage).join().includes('{ tallySnapshotV'));
    await page.close();
  });

  test("a view's query opens in GraphiQL with its variables, beside the reader's own", async () => {
    await site.open('communities?q=maps&block=60');
    const opened = site.context.waitForEvent('page');
    await site.page.getByRole('link', { name: 'Open in GraphiQL' }).click();
    const page = await opened;
    await editorOf(page).getByText('searchCommunities').waitFor();
    const sent = page.waitForRequest((request) => request.postData()?.includes('query Communities'));
    await run(page, 'Open Maps Fund');
    expect((await sent).postDataJSON().variables).toEqual({ block: '60', search: 'maps', offset: 0 });
    expect(await page.locator('.graphiql-tab').count()).toBe(readdirSync('web/graphiql/examples').length + 1);
    await page.close();
  });
}
