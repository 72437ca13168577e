// On every page of someone who is signed in. Back may bring a page from the browser's memory, whatever its
// headers said and although they have signed out since. Such a page is kept blank until it is fetched again.

addEventListener("pagehide", ({ persisted }) => (document.documentElement.hidden = persisted));
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
