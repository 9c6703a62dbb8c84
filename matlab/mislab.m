function reply = mislab(url, route, varargin)
%MISLAB Send one request to a running mislab control, from MATLAB or Octave.
%   REPLY = MISLAB(URL, ROUTE, NAME, VALUE, ...) takes the address that mislab control printed, a
%   route such as 'move', and the fields of its body. A snapshot's reply also has the complex
%   rx x tx matrix y. See docs/control.md.

parts = strsplit(strtrim(char(url)), '#');
if numel(parts) ~= 2
  error('mislab:bad_request', 'Give the whole address that mislab control printed, with the part after #.');
end
% By this name the server knows who holds the bench.
persistent client
if isempty(client)
  client = ['MATLAB+session+' datestr(now, 'HHMMSSFFF')];
end
address = [parts{1} 'v1/' char(route) '?attended&client=' client];
% Octave refuses a time-out much longer than this.
options = weboptions('HeaderFields', {'Authorization', ['Bearer ' parts{2}]}, ...
                     'ContentType', 'text', 'Timeout', 1800);
if strcmp(route, 'state')
  reply = jsondecode(webread(address, options));
else
  % Octave can send only forms, so the JSON goes as the one field of a form.
  reply = jsondecode(webwrite(address, 'json', jsonencode(struct(varargin{:})), options));
end

if isfield(reply, 'error')
  error(['mislab:' reply.code], '%s', reply.error);
end
if isfield(reply, 'y_re')
  reply.y = complex(reply.y_re, reply.y_im);
end
if isfield(reply, 'findings')
  for k = 1:numel(reply.findings)
    if ~strcmp(reply.findings(k).severity, 'note')
      warning(['mislab:' reply.findings(k).code], '%s', reply.findings(k).message);
    end
  end
end
end
